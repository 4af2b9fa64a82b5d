#include "core/model/check.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/functions/function.h"
#include "core/model/expression.h"
#include "core/model/written_rows.h"

namespace cornercut::core {
namespace {

// Kahan and Babuska's sum, whose error does not grow with the number of terms.
class CompensatedSum {
 public:
  void Add(double term) {
    const double sum = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - sum) + term : (term - sum) + sum_;
    sum_ = sum;
  }

  double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

double TermAt(double coefficient, std::span<const int32_t> columns,
              std::span<const double> values) {
  for (const int32_t column : columns) coefficient *= values[column];
  return coefficient;
}

// The factors of a product are all binary.
bool IsContinuous(std::span<const int32_t> columns, std::span<const Domain> domains) {
  return !columns.empty() && !domains[columns[0]].integer;
}

// What a solver's error in the row's continuous terms is a share of. A column near 0 counts as 1,
// unless the rest of the row is smaller than that.
double ContinuousScale(const Model& model, std::span<const Domain> domains, size_t row,
                       std::span<const double> values) {
  double largest_term = 0;
  double largest_coefficient = 0;
  double rest = 0;
  const Interval sides = SidesOf(model, row);
  for (const double side : {sides.lower, sides.upper}) {
    if (std::isfinite(side)) rest = std::max(rest, std::abs(side));
  }
  ForEachTerm(model, row, [&](double coefficient, std::span<const int32_t> columns) {
    if (IsContinuous(columns, domains)) {
      largest_term = std::max(largest_term, std::abs(TermAt(coefficient, columns, values)));
      largest_coefficient = std::max(largest_coefficient, std::abs(coefficient));
    } else {
      rest = std::max(rest, std::abs(coefficient));
    }
  });
  return std::max(largest_term, std::min(largest_coefficient, rest > 0 ? rest : kInfinite));
}

bool RowHolds(const Model& model, std::span<const Domain> domains, size_t row,
              std::span<const double> values, double continuous_tolerance) {
  CompensatedSum activity;
  double size = 0;
  double largest = 0;
  bool whole = true;
  bool continuous = false;
  const auto add = [&](double coefficient, std::span<const int32_t> columns) {
    const double term = TermAt(coefficient, columns, values);
    activity.Add(term);
    size += std::abs(term);
    largest = std::max(largest, std::abs(coefficient));
    whole &= term == std::trunc(term);
    continuous |= IsContinuous(columns, domains);
  };
  ForEachTerm(model, row, add);
  if (const Constraint* constraint = OpaqueConstraint(model, row)) {
    add(FunctionAt(*constraint, values), {});
  }
  const Interval sides = SidesOf(model, row);
  const double miss = std::max(sides.lower - activity.value(), activity.value() - sides.upper);
  if (miss <= 0) return true;

  // Decimals are rounded once. Continuous values also hold the error of an LP.
  constexpr double kDecimalError = 1e-14;
  constexpr double kLpError = 1e-11;
  double slack = RowTolerance(model, domains, row);
  if (continuous || !whole || size >= kLargestExactInteger) slack += kDecimalError * size;
  if (continuous) {
    slack += kLpError * std::min(size + largest, 1e3) +
             continuous_tolerance * ContinuousScale(model, domains, row, values);
  }
  return miss <= slack;
}

}  // namespace

double RowTolerance(const Model& model, std::span<const Domain> domains, size_t row) {
  if (model.feasibility_tolerance == 0) return 0;
  double largest = OpaqueConstraint(model, row) != nullptr ? 1 : 0;
  bool continuous = false;
  ForEachTerm(model, row, [&](double coefficient, std::span<const int32_t> columns) {
    if (columns.empty() || coefficient == 0) return;
    largest = std::max(largest, std::abs(coefficient));
    continuous |= IsContinuous(columns, domains);
  });
  return continuous ? 0 : model.feasibility_tolerance * std::min(1.0, largest);
}

std::optional<Violation> FindViolation(const Model& model, std::span<const Domain> domains,
                                       std::span<const double> values,
                                       double continuous_tolerance) {
  for (size_t column = 0; column < values.size(); ++column) {
    const auto& [bounds, integer] = domains[column];
    const double value = values[column];
    if (!(value >= bounds.lower && value <= bounds.upper && std::abs(value) < kNoBound) ||
        (integer && value != std::trunc(value))) {
      return Violation{Violation::Kind::kColumn, column};
    }
  }
  const ProductColumns& products = model.products;
  for (size_t k = 0; k < products.columns.size(); ++k) {
    const double product = TermAt(1, RunOf(products.factors, products.factor_starts, k), values);
    if (values[products.columns[k]] != product) return Violation{Violation::Kind::kProduct, k};
  }
  for (size_t row = 0; row < NumRows(model); ++row) {
    if (!RowHolds(model, domains, row, values, continuous_tolerance)) {
      return Violation{Violation::Kind::kRow, row};
    }
  }
  return std::nullopt;
}

double ObjectiveAt(const Model& model, std::span<const double> values) {
  CompensatedSum sum;
  ForEachTerm(model.objective, [&](double coefficient, std::span<const int32_t> columns) {
    sum.Add(TermAt(coefficient, columns, values));
  });
  return sum.value();
}

double FunctionAt(const Constraint& constraint, std::span<const double> values) {
  std::vector<uint8_t> x;
  x.reserve(constraint.x_columns.size());
  for (const int32_t column : constraint.x_columns) x.push_back(values[column] != 0);
  return constraint.function->Evaluate(x);
}

std::optional<double> CheckSolution(const Model& model, std::span<const Domain> domains,
                                    std::span<const double> values) {
  if (FindViolation(model, domains, values).has_value()) return std::nullopt;
  return ObjectiveAt(model, values);
}

}  // namespace cornercut::core
