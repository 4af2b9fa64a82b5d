#include "client/cli/solve/reduction.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/cli/problem.h"
#include "client/cli/solve/intervals.h"

namespace cornercut::cli {
namespace {

// If the row's values lie on a grid, a side moves only as far as that admits new ones.
void Widen(double tolerance, Inequality& row) {
  const double slack = SlackOf(row.body, tolerance);
  const double step = StepOf(row.body);
  const auto raised = [&](double side) {
    if (step == 0 || std::isinf(side)) return side + slack;
    DecimalSum last;
    last.Add(step, std::floor((side + slack) / step * (1 + std::copysign(1e-15, side + slack))));
    return std::max(side, last.value());
  };
  row.lower = -raised(-row.lower);
  row.upper = raised(row.upper);
}

}  // namespace

Reduction::Reduction(Problem original, double feasibility_tolerance)
    : problem_(std::move(original)) {
  for (Inequality& row : problem_.constraints) {
    if (feasibility_tolerance > 0 && IsOverIntegers(row.body, problem_)) {
      Widen(feasibility_tolerance, row);
    }
  }
  SubstituteObjectiveRows();
  DropUnusedVariables();
}

std::span<const Variable> Reduction::original_variables() const {
  const auto is_added = [](const Variable& variable) { return variable.complement_of >= 0; };
  return {original_variables_.begin(), std::ranges::find_if(original_variables_, is_added)};
}

void Reduction::SubstituteObjectiveRows() {
  constexpr int32_t kNone = -1;
  constexpr int32_t kSeveral = -2;
  std::vector<int32_t> row_of(problem_.variables.size(), kNone);
  for (int32_t i = 0; i < std::ssize(problem_.constraints); ++i) {
    for (const Term& term : problem_.constraints[i].body) {
      int32_t& row = row_of[term.variables[0]];
      row = row == kNone ? i : kSeveral;
    }
  }
  std::vector<bool> used(problem_.constraints.size());
  std::vector<Term> added;
  for (const Term& goal : problem_.objective) {
    if (goal.variables.empty() || problem_.variables[goal.variables[0]].integer) continue;
    const int32_t row = row_of[goal.variables[0]];
    if (row >= 0 && !used[row]) used[row] = Substitute(goal, problem_.constraints[row], added);
  }
  if (definitions_.empty()) return;
  added.insert(added.end(), problem_.objective.begin(), problem_.objective.end());
  problem_.objective = MergeTerms(std::move(added));
  std::erase_if(problem_.constraints, [](const Inequality& row) {
    return std::isinf(row.lower) && std::isinf(row.upper);
  });
}

// The objective pushes the variable against one side of its row. That fixes its value,
// unless its own bound stops it first. Its bounds then become sides of the row.
bool Reduction::Substitute(const Term& goal, Inequality& row, std::vector<Term>& objective) {
  const Variable& variable = problem_.variables[goal.variables[0]];
  const auto own = std::ranges::find(row.body, goal.variables, &Term::variables);
  const double coefficient = own->coefficient;
  const bool row_rises = ((goal.coefficient > 0) == problem_.maximize) == (coefficient > 0);
  const double side = row_rises ? row.upper : row.lower;
  const double ratio = goal.coefficient / coefficient;
  if (std::isinf(side) || !(std::abs(std::log10(std::abs(ratio))) < 50)) return false;
  TermSum rest = row.body;
  rest.erase(rest.begin() + (own - row.body.begin()));
  if (!std::ranges::any_of(
          rest, [&](const Term& term) { return problem_.variables[term.variables[0]].integer; })) {
    return false;
  }

  const auto rest_at = [&](double value) {
    if (std::isinf(value)) return -coefficient * value;
    DecimalSum sum;
    sum.Add(side);
    sum.Add(-coefficient, value);
    return sum.value();
  };
  const auto [least, most] = std::minmax({rest_at(variable.lower), rest_at(variable.upper)});
  const Interval range = RangeOf(rest, problem_);
  const bool least_binds = range.lower < least - 1e-14 * std::abs(least);
  const bool most_binds = range.upper > most + 1e-14 * std::abs(most);
  if (row.lower != row.upper && (row_rises ? least_binds : most_binds)) return false;

  const auto scaled = [&](double value) {
    DecimalSum product;
    product.Add(value, ratio);
    return product.value();
  };
  objective.push_back({-goal.coefficient, goal.variables});
  objective.push_back({scaled(side), {}});
  for (const Term& term : rest) objective.push_back({scaled(-term.coefficient), term.variables});
  row = {row.name, rest, least_binds ? least : -kInfinity, most_binds ? most : kInfinity};
  definitions_.push_back({goal.variables[0], coefficient, side, std::move(rest)});
  return true;
}

void Reduction::DropUnusedVariables() {
  const auto visit = [&](const auto& action) {
    const auto in_sum = [&](TermSum& sum) {
      for (Term& term : sum) std::ranges::for_each(term.variables, action);
    };
    in_sum(problem_.objective);
    for (Inequality& row : problem_.constraints) in_sum(row.body);
  };
  original_variables_ = std::exchange(problem_.variables, {});
  std::vector<bool> used(original_variables_.size(), problem_.design.has_value());
  visit([&](int32_t index) { used[index] = true; });
  std::vector<int32_t> positions(used.size(), -1);
  for (int32_t index = 0; index < std::ssize(used); ++index) {
    if (!used[index]) continue;
    positions[index] = static_cast<int32_t>(kept_.size());
    kept_.push_back(index);
    Variable& variable = problem_.variables.emplace_back(original_variables_[index]);
    if (variable.complement_of >= 0) variable.complement_of = positions[variable.complement_of];
  }
  if (kept_.size() < used.size()) visit([&](int32_t& index) { index = positions[index]; });
}

std::vector<double> Reduction::Restore(std::span<const double> values) const {
  std::vector<double> restored;
  restored.reserve(original_variables_.size());
  for (const Variable& variable : original_variables_) {
    restored.push_back(std::min(std::max(0.0, variable.lower), variable.upper));
  }
  for (size_t i = 0; i < kept_.size(); ++i) restored[kept_[i]] = values[i];
  for (const Definition& definition : definitions_) {
    DecimalSum rest = Evaluate(definition.rest, restored);
    rest.Add(-definition.side);
    restored[definition.variable] = -rest.value() / definition.coefficient + 0.0;
  }
  restored.resize(original_variables().size());
  return restored;
}

}  // namespace cornercut::cli
