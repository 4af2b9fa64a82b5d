#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "absl/strings/match.h"
#include "client/formats/read_problem.h"
#include "cornercut/v1/function.pb.h"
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
  if (problem->function != nullptr) {
    Require(problem->function->num_variables() == std::ssize(problem->variables) &&
                problem->budget.value_or(0) <= std::ssize(problem->variables),
            "a function of all the variables");
  }
  if (problem->function != nullptr && problem->function->has_d_optimal()) {
    const v1::DOptimal& design = problem->function->d_optimal();
    const auto& counts = design.column_counts();
    const int64_t vectors = counts.empty()
                                ? std::ssize(problem->variables)
                                : std::accumulate(counts.begin(), counts.end(), int64_t{0});
    Require(design.columns_size() == vectors * design.dimension() && design.regularization() > 0,
            "a consistent design");
  }
  return true;
}

}  // namespace cornercut::fuzz
