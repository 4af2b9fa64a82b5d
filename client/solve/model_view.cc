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

// With at most `budget` variables at 1. It is rough, and an entropy has no lower end.
Interval RangeOfFunction(const v1::Function& function, double budget) {
  if (function.has_d_optimal()) {
    const v1::DOptimal& design = function.d_optimal();
    return {design.dimension() * std::min(std::log(design.regularization()), 0.0) - 1,
            TraceBound(function, budget)};
  }
  const int width = function.num_variables();
  double most = 0;
  if (function.has_entropy()) {
    for (int j = 0; j < width; ++j)
      most += std::log(std::max(1.0, function.entropy().covariance(j * width + j)));
    return {-kInfinity, most + 1};
  }
  if (function.has_coverage()) {
    const v1::Coverage& table = function.coverage();
    most = table.row_starts().empty() ? table.chances_size() / width : table.row_starts_size() - 1;
    if (!table.weights().empty())
      most = std::reduce(table.weights().begin(), table.weights().end());
  }
  const v1::FacilityLocation& table = function.facility_location();
  for (int row = 0, begin = 0; begin < table.values_size(); ++row) {
    const int end = table.row_starts().empty() ? begin + width : table.row_starts(row + 1);
    if (end > begin)
      most += *std::max_element(table.values().begin() + begin, table.values().begin() + end);
    begin = end;
  }
  return {0, std::max(most, 0.0) * (1 + 1e-9)};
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
  function = &model.constraints(0);
  double budget = function->x_columns_size();
  for (const Row& row : rows) {
    const auto counts = [](const Term& term, int32_t column) {
      return term.coefficient == 1 && term.columns.size() == 1 && term.columns[0] == column;
    };
    if (std::ranges::equal(row.body, function->x_columns(), counts))
      budget = std::clamp(row.upper, 0.0, budget);
  }
  const Interval range = RangeOfFunction(function->function(), budget);
  columns.back().lower = static_cast<double>(range.lower);
  columns.back().upper = static_cast<double>(range.upper);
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
