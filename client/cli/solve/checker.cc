#include "client/cli/solve/checker.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <utility>

#include "client/cli/problem.h"
#include "client/cli/solve/completion.h"
#include "client/cli/solve/design_value.h"
#include "client/cli/solve/magnitudes.h"

namespace cornercut::cli {

bool HoldsExactly(const Inequality& constraint, std::span<const double> values) {
  const DecimalSum sum = Evaluate(constraint.body, values);
  const auto within = [&](double side, double sign) {
    if (std::isinf(side)) return true;
    DecimalSum excess = sum;
    excess.Add(-side);
    const double miss = sign * excess.value();
    if (miss <= 0) return true;
    double rounding = RoundingOf(side);
    for (const Term& term : constraint.body) {
      const double product = std::abs(ProductAt(term, values));
      if (product != 0) rounding += product * RoundingOf(term.coefficient);
    }
    return miss <= rounding;
  };
  return within(constraint.lower, -1) && within(constraint.upper, 1);
}

Checker::Checker(const Problem& problem, double feasibility_tolerance)
    : problem_(problem), tolerance_(feasibility_tolerance), usual_values_(UsualValues(problem)) {
  std::vector<int32_t> continuous;
  for (int32_t j = 0; j < std::ssize(problem.variables); ++j) {
    if (!problem.variables[j].integer) continuous.push_back(j);
  }
  if (!continuous.empty() && Completion::Suits(problem, continuous)) {
    completion_ = std::make_unique<Completion>(problem, std::move(continuous), tolerance_);
  }
}

Checker::~Checker() = default;

std::optional<Solution> Checker::Check(std::span<const double> values) {
  if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e150; })) {
    return std::nullopt;
  }
  if (problem_.design.has_value()) return CheckDesign(*problem_.design, values);
  std::vector<double> point(values.begin(), values.end());
  for (size_t j = 0; j < point.size(); ++j) {
    const Variable& variable = problem_.variables[j];
    if (variable.lower > variable.upper) return std::nullopt;
    // Adding 0 turns -0 into 0.
    point[j] = std::clamp(variable.integer ? std::round(point[j]) : point[j], variable.lower,
                          variable.upper) +
               0.0;
  }
  for (const Inequality& row : problem_.constraints) {
    if (IsOverIntegers(row.body, problem_) && !HoldsExactly(row, point)) return std::nullopt;
  }
  if (completion_ != nullptr) {
    WorkBudget budget = 20'000'000;
    const LpOutcome outcome = completion_->Complete(point, budget);
    if (outcome == LpOutcome::kOptimal) return Solution{std::move(point), completion_->objective()};
    if (outcome == LpOutcome::kInfeasible) return std::nullopt;
  }
  for (const Inequality& row : problem_.constraints) {
    if (!IsOverIntegers(row.body, problem_) && !HoldsNearly(row, point)) return std::nullopt;
  }
  const double objective = Evaluate(problem_.objective, point).value();
  return Solution{std::move(point), objective};
}

Solution Checker::CheckDesign(const DesignData& design, std::span<const double> values) const {
  std::vector<int32_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, [&](int32_t a, int32_t b) { return values[a] > values[b]; });
  Solution solution = {std::vector<double>(values.size(), 0.0), 0};
  for (int32_t rank = 0; rank < design.budget; ++rank) solution.values[order[rank]] = 1;
  solution.objective = LogDeterminant(design, solution.values);
  return solution;
}

// Only the continuous terms hold the LP's error, so the tolerance is relative to them.
bool Checker::HoldsNearly(const Inequality& constraint, std::span<const double> values) const {
  constexpr double kSolverTolerance = 1e-6;
  double size = 0;
  for (const Term& term : constraint.body) {
    const int32_t j = term.variables[0];
    if (problem_.variables[j].integer) continue;
    const double value = std::max(std::abs(values[j]), std::min(usual_values_[j], 1.0));
    size = std::max(size, std::abs(term.coefficient) * value);
  }
  const double slack = std::max(kSolverTolerance * size, SlackOf(constraint.body, tolerance_));
  const double activity = Evaluate(constraint.body, values).value();
  return activity >= constraint.lower - slack && activity <= constraint.upper + slack;
}

}  // namespace cornercut::cli
