#include "client/solve/model_view.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace cornercut::solve {
namespace {

// The constant goes to `constant`.
ModelView::Sum ViewSum(const v1::Multilinear& terms, double& constant) {
  ModelView::Sum sum;
  sum.reserve(terms.coefficients_size());
  for (int k = 0; k < terms.coefficients_size(); ++k) {
    const int32_t* first = terms.variables().data();
    const std::span columns(first + terms.term_starts(k), first + terms.term_starts(k + 1));
    if (columns.empty()) constant += terms.coefficients(k);
    if (!columns.empty()) sum.push_back({terms.coefficients(k), columns});
  }
  return sum;
}

// With x = (1 + s) / 2, a quadratic is its mean plus terms in spins, each within its
// coefficient of 0. For a graph, that gives the sum of the positive weights.
Interval RangeInSpins(const ModelView& view) {
  std::vector<long double> slopes(view.columns.size(), 0);
  long double mean = 0;
  long double radius = 0;
  for (const auto& [coefficient, columns] : view.objective) {
    if (columns.size() > 2 || !view.columns[columns[0]].IsBinary()) return {-kInfinity, kInfinity};
    const long double share = coefficient / static_cast<double>(1 << columns.size());
    mean += share;
    radius += 1e-15L * std::abs(coefficient) + (columns.size() == 2 ? std::abs(share) : 0);
    for (const int32_t column : columns) slopes[column] += share;
  }
  for (const long double slope : slopes) radius += std::abs(slope);
  return {mean - radius, mean + radius};
}

// The determinant is at most that of the multiple of I with the same trace.
double TraceBound(const v1::Function& function, double budget) {
  const v1::DOptimal& design = function.d_optimal();
  std::vector<double> squares;
  const double* block = design.columns().data();
  for (int j = 0; j < function.num_variables(); ++j) {
    const ptrdiff_t width = design.column_counts().empty() ? 1 : design.column_counts(j);
    const double* end = block + width * design.dimension();
    squares.push_back(std::inner_product(block, end, block, 0.0));
    block = end;
  }
  std::ranges::sort(squares, std::greater<>());
  squares.resize(static_cast<size_t>(std::min<double>(budget, function.num_variables())));
  const double m = design.dimension();
  const double trace = std::reduce(squares.begin(), squares.end());
  return m * std::log(design.regularization() + trace / m) + 1e-9;
}

}  // namespace

ModelView::ModelView(const v1::Model& model) : maximize(model.maximize()) {
  for (int j = 0; j < model.lower_bounds_size(); ++j) {
    columns.push_back({model.lower_bounds(j), model.upper_bounds(j)});
  }
  for (const int32_t j : model.integer_columns()) {
    columns[j] = {std::ceil(columns[j].lower), std::floor(columns[j].upper), true};
  }
  objective = ViewSum(model.objective(), constant);
  const v1::LinearRows& linear = model.rows();
  for (int i = 0; i < linear.lower_size(); ++i) {
    Row& row = rows.emplace_back(Row{{}, linear.lower(i), linear.upper(i)});
    for (int k = linear.starts(i); k < linear.starts(i + 1); ++k) {
      row.body.push_back({linear.values(k), {linear.columns().data() + k, 1}});
    }
  }
  for (const v1::PolynomialRow& row : model.polynomial_rows()) {
    double offset = 0;
    rows.push_back({ViewSum(row.body(), offset), row.lower() - offset, row.upper() - offset});
  }
  for (Row& row : rows) {
    if (model.feasibility_tolerance() == 0 || !IsOverIntegers(row.body)) continue;
    const double slack = SlackOf(row.body, model.feasibility_tolerance());
    row.lower -= slack;
    row.upper += slack;
  }
  if (model.constraints().empty()) return;
  design = &model.constraints(0);
  const v1::DOptimal& function = design->function().d_optimal();
  columns.back().lower =
      function.dimension() * std::min(std::log(function.regularization()), 0.0) - 1;
  columns.back().upper = TraceBound(design->function(), rows[0].upper);
}

bool ModelView::IsOverIntegers(const Sum& sum) const {
  return std::ranges::all_of(sum,
                             [&](const Term& term) { return columns[term.columns[0]].integer; });
}

Interval ModelView::RangeOf(const Term& term) const {
  // The factors of a product are not negative.
  long double low = term.coefficient;
  long double high = term.coefficient;
  for (const int32_t column : term.columns) {
    low *= columns[column].lower;
    high *= columns[column].upper;
  }
  return {std::min(low, high), std::max(low, high)};
}

Interval ModelView::RangeOf(const Sum& sum) const {
  const auto rounding = [](long double end) {
    return end == std::trunc(end) ? 0 : 1e-15L * std::abs(end);
  };
  Interval total;
  for (const Term& term : sum) {
    const Interval range = RangeOf(term);
    total.lower += range.lower - rounding(range.lower);
    total.upper += range.upper + rounding(range.upper);
  }
  return total;
}

double ModelView::FirstBound() const {
  const Interval range = RangeOf(objective);
  const Interval spins = RangeInSpins(*this);
  return static_cast<double>(constant + (maximize ? std::min(range.upper, spins.upper)
                                                  : std::max(range.lower, spins.lower)));
}

bool IsNonlinear(const ModelView::Sum& sum) {
  return std::ranges::any_of(sum, [](const auto& term) { return term.columns.size() > 1; });
}

double ProductAt(const ModelView::Term& term, std::span<const double> values) {
  double product = 1;
  for (const int32_t column : term.columns) product *= values[column];
  return product;
}

double SlackOf(const ModelView::Sum& body, double feasibility_tolerance) {
  double largest = 0;
  for (const ModelView::Term& term : body) largest = std::max(largest, std::abs(term.coefficient));
  return feasibility_tolerance * std::min(1.0, largest);
}

}  // namespace cornercut::solve
