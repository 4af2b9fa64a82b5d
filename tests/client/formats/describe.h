// Problems as short text, so that a test states the whole result in one string.

#ifndef CORNERCUT_TESTS_CLIENT_FORMATS_DESCRIBE_H_
#define CORNERCUT_TESTS_CLIENT_FORMATS_DESCRIBE_H_

#include <gmock/gmock.h>

#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/formats/read_problem.h"
#include "cornercut/v1/function.pb.h"

namespace cornercut::formats {

inline std::string Describe(const TermSum& polynomial, const Problem& problem) {
  std::string text;
  for (const Term& term : polynomial) {
    absl::StrAppendFormat(&text, " %+g", term.coefficient);
    for (const int32_t i : term.variables) absl::StrAppend(&text, " ", problem.variables[i].name);
  }
  return text;
}

// Such as "max +1 x; c1: 0 <= +1 x -1 y <= inf; x; y real 0 5", where x is binary.
// For a file that is refused, the message.
inline std::string Describe(std::string_view bytes, const std::string& name = "file",
                            const std::string& format = "") {
  const absl::StatusOr<Problem> problem = ParseProblem(bytes, name, {format});
  if (!problem.ok()) return std::string{problem.status().message()};
  std::string text = (problem->maximize ? "max" : "min") + Describe(problem->objective, *problem);
  for (const Inequality& row : problem->constraints) {
    absl::StrAppend(&text, "; ", row.name, ": ", row.lower, " <=", Describe(row.body, *problem),
                    " <= ", row.upper);
  }
  for (const Variable& variable : problem->variables) {
    absl::StrAppend(&text, "; ", variable.name);
    if (variable.integer && variable.lower == 0 && variable.upper == 1) continue;
    absl::StrAppend(&text, variable.integer ? " integer " : " real ", variable.lower, " ",
                    variable.upper);
  }
  if (problem->budget.has_value()) absl::StrAppend(&text, "; choose ", *problem->budget);
  if (problem->function != nullptr && problem->function->has_d_optimal()) {
    const v1::DOptimal& design = problem->function->d_optimal();
    absl::StrAppend(&text, " in dimension ", design.dimension(), " with ", design.regularization(),
                    ": ", absl::StrJoin(design.columns(), " "));
  }
  return text;
}

struct Refusal {
  std::string text;
  const char* message;
};

inline void ExpectRefusals(const std::string& format, std::initializer_list<Refusal> refusals) {
  for (const Refusal& refusal : refusals) {
    EXPECT_THAT(Describe(refusal.text, "file", format), ::testing::HasSubstr(refusal.message))
        << refusal.text;
  }
}

// One to a line. For a file that is refused, the message.
inline std::string Warnings(std::string_view bytes, const std::string& name = "file",
                            const ReadOptions& options = {}) {
  const absl::StatusOr<Problem> problem = ParseProblem(bytes, name, options);
  return problem.ok() ? absl::StrJoin(problem->warnings, "\n") : problem.status().ToString();
}

}  // namespace cornercut::formats

#endif  // CORNERCUT_TESTS_CLIENT_FORMATS_DESCRIBE_H_
