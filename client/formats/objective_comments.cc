#include "client/formats/objective_comments.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/formats/decimal.h"
#include "client/formats/limits.h"
#include "client/formats/lines.h"
#include "client/formats/term_sum.h"

namespace cornercut::formats {
namespace {

struct CommentKey {
  // In lower case, with nothing between the words.
  absl::string_view letters;
  bool is_scale;
  // In which a known tool writes it. Empty for none.
  absl::string_view format = {};
};

constexpr CommentKey kCommentKeys[] = {
    {"objectiveoffset", false, "qubo"},  // Zimpl, and so QOBLIB.
    {"objoffset", false, "opb"},         // SCIP.
    {"objscale", true, "opb"},           // SCIP.
    {"constantterm", false, "pip"},      // GLPK.
    {"offset", false},
    {"energyoffset", false},
    {"constant", false},
    {"constantoffset", false},
    {"objectiveconstant", false},
    {"scale", true},
    {"scalefactor", true},
    {"scalingfactor", true},
    {"objectivescale", true},
};

struct ObjectiveComment {
  const CommentKey* key;
  int64_t line;
  absl::string_view text;
  absl::string_view number;
};

// A comment line that is a key, perhaps ':' or '=', and one word that starts like a number.
std::optional<ObjectiveComment> ParseComment(absl::string_view line, int64_t number) {
  constexpr size_t kLongest = 100;
  if (line.size() < 2 || line.size() > kLongest) return std::nullopt;
  const bool lettered = absl::ascii_tolower(line[0]) == 'c' && absl::ascii_isspace(line[1]);
  if (!lettered && !absl::StrContains("#%*!/\\", line[0])) return std::nullopt;
  const absl::string_view text =
      absl::StripAsciiWhitespace(absl::StripSuffix(line.substr(1), "*\\"));
  const size_t last_word = text.find_last_of(" \t:=") + 1;
  if (text.find_first_of("0123456789", last_word) > last_word + 2) return std::nullopt;
  std::string letters;
  for (const char c : text.substr(0, last_word)) {
    if (absl::ascii_isalnum(c)) letters += absl::ascii_tolower(c);
  }
  const auto* key = std::ranges::find(kCommentKeys, letters, &CommentKey::letters);
  if (key == std::end(kCommentKeys)) return std::nullopt;
  return ObjectiveComment{key, number, text.substr(text.find_first_not_of("#%*!/\\ \t")),
                          text.substr(last_word)};
}

std::vector<ObjectiveComment> FindObjectiveComments(absl::string_view text) {
  std::vector<ObjectiveComment> found;
  for (Lines lines(text); lines.Next();) {
    if (const auto comment = ParseComment(lines.text(), lines.number())) found.push_back(*comment);
  }
  return found;
}

// SCIP's objective is scale * (the file's + offset), so a negative scale turns the sense.
void TransformObjective(Source& source, int64_t line, double offset, double scale,
                        Problem& problem) {
  bool too_long = false;
  problem.objective.push_back({offset, {}});
  problem.objective = MergeTerms(std::move(problem.objective), &too_long);
  if (too_long) source.FailTooLong(line, "the objective's constant");
  if (scale == 1) return;
  if (scale < 0) problem.maximize = !problem.maximize;
  for (Term& term : problem.objective) {
    DecimalSum product;
    product.Add(term.coefficient, scale);
    term.coefficient = product.value();
    if (term.coefficient == 0 || !(std::abs(term.coefficient) <= kMaxMagnitude)) {
      source.Fail(line, "this scale takes the objective out of range");
    }
  }
}

}  // namespace

void ApplyObjectiveComments(Source& source, absl::string_view format, Problem& problem) {
  std::optional<double> offset;
  std::optional<double> scale;
  int64_t line = 0;
  for (const ObjectiveComment& comment : FindObjectiveComments(source.text())) {
    const CommentKey& key = *comment.key;
    if (ParseNumber(comment.number) == (key.is_scale ? 1 : 0)) continue;
    const char* part = key.is_scale ? "scale" : "offset";
    std::optional<double>& target = key.is_scale ? scale : offset;
    if (key.format.empty()) {
      source.Warn(comment.line, Quote(comment.text), " is only a comment: the objective gets no ",
                  part);
    } else if (key.format != (format == "lp" ? "pip" : format)) {
      source.Fail(comment.line, "the comment ", Quote(comment.text), " states the objective's ",
                  part, ", whose meaning is not settled in the format ", format,
                  "; apply it to the objective, and remove the comment");
    } else if (target.has_value()) {
      source.Fail(comment.line, "a second comment states the objective's ", part);
    } else {
      target = source.Number(line = comment.line, comment.number);
    }
  }
  if (line == 0 || !source.ok()) return;
  TransformObjective(source, line, offset.value_or(0), scale.value_or(1), problem);
}

bool HasQuboComment(absl::string_view text) {
  return std::ranges::any_of(FindObjectiveComments(text), [](const ObjectiveComment& comment) {
    return comment.key->format == "qubo";
  });
}

}  // namespace cornercut::formats
