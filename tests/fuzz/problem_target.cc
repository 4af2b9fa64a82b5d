#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "absl/strings/match.h"
#include "client/formats/read_problem.h"
#include "tests/fuzz/targets.h"

namespace cornercut::fuzz {
namespace {

void CheckPolynomial(const formats::TermSum& polynomial, const formats::Problem& problem) {
  const formats::Term* previous = nullptr;
  for (const formats::Term& term : polynomial) {
    Require(std::isfinite(term.coefficient) && term.coefficient != 0, "finite nonzero terms");
    Require(previous == nullptr || previous->variables < term.variables, "sorted distinct terms");
    Require(
        std::ranges::adjacent_find(term.variables, std::greater_equal()) == term.variables.end(),
        "increasing variables");
    for (const int32_t index : term.variables) {
      Require(index >= 0 && index < std::ssize(problem.variables), "variables that exist");
      const formats::Variable& variable = problem.variables[index];
      Require(term.variables.size() == 1 ||
                  (variable.integer && variable.lower >= 0 && variable.upper <= 1),
              "binary factors");
    }
    previous = &term;
  }
}

void CheckInterval(double lower, double upper) {
  Require(lower <= upper && lower < formats::kInfinity && upper > -formats::kInfinity,
          "ordered sides");
}

}  // namespace

bool FuzzProblem(std::string_view bytes, const std::string& format) {
  const absl::StatusOr<formats::Problem> problem =
      formats::ParseProblem(bytes, "input", {.format = format, .instance = 1});
  if (!problem.ok()) {
    const absl::string_view message = problem.status().message();
    Require(absl::StartsWith(message, "input: ") && !absl::StartsWith(message, "input: line 0:"),
            "errors name the file and a real line");
    Require(message.size() < 700 &&
                std::ranges::none_of(message, [](char c) { return c >= 0 && c < ' '; }),
            "errors are one short line");
    return false;
  }
  Require(!problem->variables.empty(), "at least one variable");
  for (const formats::Variable& variable : problem->variables) {
    CheckInterval(variable.lower, variable.upper);
  }
  CheckPolynomial(problem->objective, *problem);
  for (const formats::Inequality& constraint : problem->constraints) {
    CheckPolynomial(constraint.body, *problem);
    CheckInterval(constraint.lower, constraint.upper);
    Require(constraint.body.empty() || !constraint.body[0].variables.empty(),
            "no constant in a body");
  }
  if (const std::optional<formats::DesignData>& design = problem->design) {
    const size_t vectors =
        design->counts.empty()
            ? problem->variables.size()
            : std::accumulate(design->counts.begin(), design->counts.end(), size_t{0});
    Require(design->vectors.size() == vectors * design->dimension &&
                design->budget <= std::ssize(problem->variables) && design->regularization > 0,
            "a consistent design");
  }
  return true;
}

}  // namespace cornercut::fuzz
