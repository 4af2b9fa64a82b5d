#include "core/model/judge.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/written_rows.h"

namespace cornercut::core {
namespace {

// Beyond what any solver's usual tolerances leave in a column.
constexpr double kSolverSlip = 1e-4;

double Rounded(double value, const Domain& domain) {
  const double whole = domain.integer ? std::round(value) : value;
  const double inside = std::min(std::max(whole, domain.bounds.lower), domain.bounds.upper);
  const double reach = domain.integer ? 1 : std::max(1.0, std::abs(value));
  return (std::abs(inside - value) <= kSolverSlip * reach ? inside : value) + 0.0;
}

}  // namespace

Judge::Judge(Model model)
    : model_(std::move(model)), domains_(FindDomains(model_)), optimality_(model_, domains_) {}

JudgedPoint Judge::Check(std::span<const double> values, double continuous_tolerance) const {
  std::vector<double> rounded(values.size());
  std::ranges::transform(values, domains_, rounded.begin(), Rounded);
  std::vector<double> tight = WithTightFunctions(rounded);
  if (tight == rounded) return CheckAsItIs(std::move(rounded), continuous_tolerance);
  JudgedPoint moved = CheckAsItIs(std::move(tight), continuous_tolerance);
  JudgedPoint given = CheckAsItIs(std::move(rounded), moved.violation ? continuous_tolerance : 0);
  if (given.violation || moved.violation) return given.violation ? moved : given;
  // The given t must gain by more than a tolerance.
  const double gain = model_.sense() * (given.objective - moved.objective);
  return gain > optimality_.AllowedGap(moved.objective, {}) ? given : moved;
}

JudgedPoint Judge::CheckAsItIs(std::vector<double> values, double continuous_tolerance) const {
  JudgedPoint point = {FindViolation(model_, domains_, values, continuous_tolerance),
                       std::move(values)};
  if (!point.violation) point.objective = optimality_.Snap(ObjectiveAt(model_, point.values));
  return point;
}

std::vector<double> Judge::WithTightFunctions(std::vector<double> values) const {
  for (size_t row = FirstConstraintRow(model_); row < NumRows(model_); ++row) {
    const Constraint* constraint = OpaqueConstraint(model_, row);
    if (constraint == nullptr) continue;
    const LinearExpression& t = constraint->t;
    if (t.columns.size() != 1 || t.coefficients[0] == 0) continue;
    const auto& [bounds, integer] = domains_[t.columns[0]];
    if (integer) continue;
    const double tight = (FunctionAt(*constraint, values) - t.constant) / t.coefficients[0];
    values[t.columns[0]] = std::min(std::max(tight, bounds.lower), bounds.upper);
  }
  return values;
}

}  // namespace cornercut::core
