#include "client/cli/solve/evaluate.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace cornercut::cli {
namespace {

struct Sum {
  double value = 0;
  // The largest term that continuous variables give; they hold the LP's error.
  double continuous_size = 0;
  double size = 0;
};

Sum Evaluate(const Problem& problem, const Polynomial& polynomial, std::span<const double> values) {
  Sum sum;
  for (const Term& term : polynomial) {
    double product = term.coefficient;
    for (const int32_t variable : term.variables) product *= values[variable];
    sum.value += product;
    sum.size += std::abs(product);
    if (term.variables.size() == 1 && !problem.variables[term.variables[0]].integer) {
      sum.continuous_size = std::max(sum.continuous_size, std::abs(product));
    }
  }
  return sum;
}

// Rotates the chosen vectors into the factor sqrt(eps) * I one by one. Forming the
// matrix instead would lose the small eigenvalues of a singular design.
double LogDeterminant(const Design& design, std::span<const double> values) {
  const auto m = static_cast<size_t>(design.dimension);
  std::vector<double> factor(m * m, 0.0);
  for (size_t i = 0; i < m; ++i) factor[i * m + i] = std::sqrt(design.regularization);
  for (size_t j = 0; j < values.size(); ++j) {
    if (values[j] == 0) continue;
    std::vector<double> v(design.vectors.begin() + j * m, design.vectors.begin() + (j + 1) * m);
    for (size_t i = 0; i < m; ++i) {
      double* row = &factor[i * m];
      const double length = std::hypot(row[i], v[i]);
      const double cosine = row[i] / length;
      const double sine = v[i] / length;
      for (size_t k = i; k < m; ++k) {
        const double rotated = cosine * row[k] + sine * v[k];
        v[k] = cosine * v[k] - sine * row[k];
        row[k] = rotated;
      }
    }
  }
  double result = 0;
  for (size_t i = 0; i < m; ++i) result += 2 * std::log(factor[i * m + i]);
  return result;
}

// The greatest common divisor of the coefficients of all terms but the constant
// and that of `skipped`; 0 unless they are whole and their variables are integer.
double CommonDivisor(const Problem& problem, const Polynomial& polynomial, int32_t skipped) {
  int64_t divisor = 0;
  for (const Term& term : polynomial) {
    if (term.variables.empty() || term.variables[0] == skipped) continue;
    if (!problem.variables[term.variables[0]].integer || std::abs(term.coefficient) > 1e15 ||
        term.coefficient != std::trunc(term.coefficient)) {
      return 0;
    }
    divisor = std::gcd(divisor, static_cast<int64_t>(term.coefficient));
  }
  return static_cast<double>(divisor);
}

}  // namespace

Evaluator::Evaluator(const Problem& problem)
    : problem_(problem), epigraph_(FindEpigraph(problem)) {}

std::optional<Evaluator::Epigraph> Evaluator::FindEpigraph(const Problem& problem) {
  const auto varies = [](const Term& term) { return !term.variables.empty(); };
  if (std::ranges::count_if(problem.objective, varies) != 1) return std::nullopt;
  const Term& goal = *std::ranges::find_if(problem.objective, varies);
  const Variable& variable = problem.variables[goal.variables[0]];
  if (variable.integer || std::isfinite(variable.lower) || std::isfinite(variable.upper)) {
    return std::nullopt;
  }
  const bool rises = (goal.coefficient > 0) == problem.maximize;
  std::optional<Epigraph> found;
  for (const Inequality& constraint : problem.constraints) {
    for (const Term& term : constraint.body) {
      if (term.variables != goal.variables) continue;
      const double side = rises == (term.coefficient > 0) ? constraint.upper : constraint.lower;
      if (found.has_value() || std::isinf(side)) return std::nullopt;
      found = {goal.variables[0], &constraint, term.coefficient, side};
    }
  }
  return found;
}

std::optional<double> Evaluator::Objective(std::span<const double> values) const {
  constexpr double kTolerance = 1e-6;
  for (size_t i = 0; i < values.size(); ++i) {
    const Variable& variable = problem_.variables[i];
    const double slack = kTolerance * (1 + std::abs(values[i]));
    if (!(values[i] >= variable.lower - slack && values[i] <= variable.upper + slack) ||
        (variable.integer && values[i] != std::round(values[i]))) {
      return std::nullopt;
    }
  }
  if (problem_.design.has_value()) {
    if (std::reduce(values.begin(), values.end()) != problem_.design->budget) return std::nullopt;
    return LogDeterminant(*problem_.design, values);
  }
  for (const Inequality& constraint : problem_.constraints) {
    const Sum sum = Evaluate(problem_, constraint.body, values);
    const double slack = kTolerance * (1 + sum.continuous_size) + 1e-13 * sum.size;
    if (sum.value < constraint.lower - slack || sum.value > constraint.upper + slack) {
      return std::nullopt;
    }
  }
  return Evaluate(problem_, problem_.objective, values).value;
}

std::vector<double> Evaluator::Round(std::span<const double> values) const {
  std::vector<double> result(values.begin(), values.end());
  if (problem_.design.has_value()) {
    std::vector<int32_t> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, [&](int32_t a, int32_t b) { return values[a] > values[b]; });
    for (int32_t rank = 0; rank < std::ssize(order); ++rank) {
      result[order[rank]] = rank < problem_.design->budget ? 1 : 0;
    }
    return result;
  }
  for (size_t i = 0; i < result.size(); ++i) {
    // Adding 0 turns -0 into 0.
    if (problem_.variables[i].integer) result[i] = std::round(result[i]) + 0.0;
  }
  if (epigraph_.has_value()) {
    result[epigraph_->variable] = 0;
    const double rest = Evaluate(problem_, epigraph_->constraint->body, result).value;
    result[epigraph_->variable] = (epigraph_->side - rest) / epigraph_->coefficient + 0.0;
  }
  return result;
}

std::optional<Polynomial> Evaluator::UnconstrainedLoss() const {
  if (problem_.design.has_value() || problem_.constraints.size() > (epigraph_ ? 1 : 0)) {
    return std::nullopt;
  }
  double factor = problem_.maximize ? -1 : 1;
  if (epigraph_) factor *= -problem_.objective.back().coefficient / epigraph_->coefficient;
  Polynomial loss;
  for (const Term& term : epigraph_ ? epigraph_->constraint->body : problem_.objective) {
    if (term.variables.empty() || (epigraph_ && term.variables[0] == epigraph_->variable)) continue;
    for (const int32_t index : term.variables) {
      const Variable& variable = problem_.variables[index];
      if (!variable.integer || variable.lower != 0 || variable.upper != 1) return std::nullopt;
    }
    loss.push_back({factor * term.coefficient, term.variables});
  }
  return loss;
}

double Evaluator::ObjectiveStep() const {
  if (!epigraph_.has_value()) return CommonDivisor(problem_, problem_.objective, -1);
  return CommonDivisor(problem_, epigraph_->constraint->body, epigraph_->variable) *
         std::abs(problem_.objective.back().coefficient / epigraph_->coefficient);
}

}  // namespace cornercut::cli
