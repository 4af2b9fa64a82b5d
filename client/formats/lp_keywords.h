// The words that start the sections of an LP or PIP file.

#ifndef CORNERCUT_CLIENT_FORMATS_LP_KEYWORDS_H_
#define CORNERCUT_CLIENT_FORMATS_LP_KEYWORDS_H_

#include <cstdint>
#include <optional>

#include "absl/strings/string_view.h"
#include "client/formats/lexer.h"

namespace cornercut::formats {

enum class Section : uint8_t {
  kMinimize,
  kMaximize,
  kConstraints,
  kUserCuts,
  kGeneralConstraints,
  kBounds,
  kBinaries,
  kIntegers,
  kUnsupported,
  kEnd,
};

struct Keyword {
  absl::string_view word;
  Section section;
  absl::string_view second_word = {};
  // For an unsupported section, a plural noun.
  absl::string_view holds = {};
};

// The keyword that the current token spells, wherever on its line it stands, or null.
const Keyword* MatchKeyword(const Lexer& lexer);
// The same, if it starts its line as a keyword must.
const Keyword* FindKeyword(const Lexer& lexer);

bool IsSense(const Keyword* keyword);

struct ObjectiveStart {
  absl::string_view text;
  int64_t line = 0;
  // The first line above it that looks like a constraint, or 0.
  int64_t stray_line = 0;
};

// Skips the titles above Minimize or Maximize. dimod starts a file with no objective at Subject To.
std::optional<ObjectiveStart> FindObjective(absl::string_view text);

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_LP_KEYWORDS_H_
