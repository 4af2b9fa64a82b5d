#include "client/formats/lp_keywords.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/formats/lines.h"

namespace cornercut::formats {
namespace {

constexpr absl::string_view kSemicontinuous = "semi-continuous variables";

constexpr Keyword kKeywords[] = {
    {"min", Section::kMinimize},
    {"minimize", Section::kMinimize},
    {"minimise", Section::kMinimize},
    {"minimum", Section::kMinimize},
    {"max", Section::kMaximize},
    {"maximize", Section::kMaximize},
    {"maximise", Section::kMaximize},
    {"maximum", Section::kMaximize},
    {"subject", Section::kConstraints, "to"},
    {"such", Section::kConstraints, "that"},
    {"st", Section::kConstraints},
    {"st.", Section::kConstraints},
    {"s.t.", Section::kConstraints},
    {"bound", Section::kBounds},
    {"bounds", Section::kBounds},
    {"bin", Section::kBinaries},
    {"binary", Section::kBinaries},
    {"binaries", Section::kBinaries},
    {"gen", Section::kIntegers},
    {"general", Section::kIntegers},
    {"generals", Section::kIntegers},
    {"int", Section::kIntegers},
    {"ints", Section::kIntegers},
    {"integer", Section::kIntegers},
    {"integers", Section::kIntegers},
    {"lazy", Section::kConstraints, "constraints"},
    {"delayed", Section::kConstraints, "rows"},
    {"user", Section::kUserCuts, "cuts"},
    {"model", Section::kUserCuts, "cuts"},
    {"general", Section::kGeneralConstraints, "constraints"},
    {"semi", Section::kUnsupported, "", kSemicontinuous},
    {"semis", Section::kUnsupported, "", kSemicontinuous},
    {"semicontinuous", Section::kUnsupported, "", kSemicontinuous},
    {"semi-continuous", Section::kUnsupported, "", kSemicontinuous},
    {"semi", Section::kUnsupported, "integers", kSemicontinuous},
    {"partial", Section::kUnsupported, "integers", "partial integers"},
    {"pwlobj", Section::kUnsupported, "", "piecewise-linear objectives"},
    {"sos", Section::kUnsupported, "", "SOS constraints"},
    {"end", Section::kEnd},
};

}  // namespace

// Of two matches, the later and longer one wins.
const Keyword* MatchKeyword(const Lexer& lexer) {
  // Most names end in a digit, which no keyword does.
  if (lexer.current().kind != Token::kName || absl::ascii_isdigit(lexer.current().text.back())) {
    return nullptr;
  }
  const Keyword* found = nullptr;
  for (const Keyword& keyword : kKeywords) {
    if (lexer.current().IsWord(keyword.word) &&
        (keyword.second_word.empty() || lexer.next().IsWord(keyword.second_word))) {
      found = &keyword;
    }
  }
  return found;
}

const Keyword* FindKeyword(const Lexer& lexer) {
  return lexer.current().starts_line ? MatchKeyword(lexer) : nullptr;
}

bool IsSense(const Keyword* keyword) {
  return keyword != nullptr && keyword->section <= Section::kMaximize;
}

// A title may begin with "Max" too, so a sense that stands alone, or before a
// label, is preferred to an earlier one that does not.
std::optional<ObjectiveStart> FindObjective(absl::string_view text) {
  std::optional<ObjectiveStart> doubtful;
  std::optional<ObjectiveStart> top;
  int64_t stray_line = 0;
  for (Lines lines(text); lines.Next();) {
    const ObjectiveStart start = {lines.onward(), lines.number(), stray_line};
    const absl::string_view line = lines.text();
    if (IsCommentLine(line)) continue;
    if (!top) top = start;
    if (absl::ascii_tolower(line[0]) == 'm') {
      Source scratch(line, "");
      Lexer lexer(scratch, line, 1, '\\');
      if (IsSense(FindKeyword(lexer))) {
        lexer.Take();
        if (lexer.current().kind == Token::kEnd || lexer.next().Is(':')) return start;
        if (!doubtful) doubtful = start;
      }
    }
    if (stray_line == 0 && (absl::StrContains(line, "<=") || absl::StrContains(line, ">="))) {
      stray_line = lines.number();
    }
  }
  return doubtful || !top || !absl::StartsWithIgnoreCase(top->text, "Subject To") ? doubtful : top;
}

}  // namespace cornercut::formats
