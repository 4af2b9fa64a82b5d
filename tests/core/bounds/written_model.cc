#include "tests/core/bounds/written_model.h"

#include <algorithm>
#include <deque>
#include <map>
#include <memory>
#include <numeric>
#include <set>

namespace cornercut::testing {
namespace {

constexpr double kNone = 1e30;

struct Terms {
  void Add(double coefficient, const std::vector<int32_t>& factors) {
    coefficients.push_back(coefficient);
    columns.insert(columns.end(), factors.begin(), factors.end());
    starts.push_back(static_cast<int32_t>(columns.size()));
  }
  core::Multilinear view() const { return {coefficients, starts, columns}; }

  std::vector<double> coefficients;
  std::vector<int32_t> starts = {0};
  std::vector<int32_t> columns;
};

struct Writer {
  int32_t AddColumn(double low, double high) {
    lower.push_back(low);
    upper.push_back(high);
    return static_cast<int32_t>(lower.size()) - 1;
  }

  void AddRow(const Terms& linear, double low, double high) {
    row_columns.insert(row_columns.end(), linear.columns.begin(), linear.columns.end());
    row_values.insert(row_values.end(), linear.coefficients.begin(), linear.coefficients.end());
    row_starts.push_back(static_cast<int32_t>(row_columns.size()));
    row_lower.push_back(low);
    row_upper.push_back(high);
  }

  int32_t ColumnFor(const std::vector<int32_t>& columns) {
    const std::set<int32_t> factors(columns.begin(), columns.end());
    if (factors.size() == 1) return columns[0];
    if (known.contains(factors)) return known[factors];
    // A constant goes on a column that is fixed at 1.
    const int32_t y = known[factors] = AddColumn(factors.empty() ? 1 : 0, 1);
    if (factors.empty()) return y;
    product_columns.push_back(y);
    products.Add(0, {factors.begin(), factors.end()});
    Terms all;
    all.Add(1, {y});
    for (const int32_t x : factors) {
      AddRow({{1, -1}, {}, {y, x}}, -kNone, 0);
      all.Add(-1, {x});
    }
    AddRow(all, 1 - static_cast<double>(factors.size()), kNone);
    return y;
  }

  Terms& Convert(const ExactSum& sum, bool linear, double sign = 1) {
    Terms& terms = sums.emplace_back();
    for (const ExactTerm& term : sum.terms) {
      terms.Add(sign * sum.Real(term.units),
                linear ? std::vector{ColumnFor(term.columns)} : term.columns);
    }
    return terms;
  }

  std::vector<double> lower, upper, row_values, row_lower, row_upper, design;
  std::vector<int32_t> integers, binaries, row_starts = {0}, row_columns, product_columns;
  Terms products;
  std::map<std::set<int32_t>, int32_t> known;
  std::deque<Terms> sums;
};

// Makes t <= sign * objective both a row and a constraint, and returns the new objective.
Terms& PassThroughRow(const ExactModel& exact, Writer& writer, core::Model& model) {
  const double sign = exact.maximize ? 1 : -1;
  const int32_t t = writer.AddColumn(-kNone, kNone);
  Terms& row = writer.Convert(exact.objective, /*linear=*/true, sign);
  row.Add(-1, {t});
  writer.AddRow(row, 0, kNone);
  ExactSum binary_part = {{}, exact.objective.decimals};
  Terms& rest = writer.sums.emplace_back();
  rest.Add(1, {t});
  for (const ExactTerm& term : exact.objective.terms) {
    if (term.columns.empty() || term.columns[0] < exact.binaries) {
      binary_part.terms.push_back(term);
    } else {
      rest.Add(-sign * exact.objective.Real(term.units), term.columns);
    }
  }
  const core::Multilinear terms = writer.Convert(binary_part, /*linear=*/false, sign).view();
  model.constraints.push_back({*core::MakeFunction(exact.binaries, terms),
                               writer.binaries,
                               {rest.columns, rest.coefficients}});
  Terms& objective = writer.sums.emplace_back();
  objective.Add(sign, {t});
  return objective;
}

}  // namespace

core::Model Write(const ExactModel& exact, Form form) {
  const auto owner = std::make_shared<Writer>();
  Writer& writer = *owner;
  core::Model model;
  model.owner = owner;
  for (int j = 0; j < exact.binaries; ++j) writer.binaries.push_back(writer.AddColumn(0, 1));
  writer.integers = writer.binaries;
  for (const ExactModel::Other& other : exact.others) {
    const int32_t column = writer.AddColumn(-1, other.open_above ? kNone : 2);
    if (other.integer) writer.integers.push_back(column);
  }
  const bool linear = form != Form::kPolynomials;
  for (const ExactRow& row : exact.rows) {
    const Terms& body = writer.Convert(row.body, linear);
    const double lower = row.lower.has_value() ? row.body.Real(*row.lower) / 2 : -kNone;
    const double upper = row.upper.has_value() ? row.body.Real(*row.upper) / 2 : kNone;
    if (linear) {
      writer.AddRow(body, lower, upper);
    } else {
      model.polynomial_rows.push_back({body.view(), lower, upper});
    }
  }
  Terms& objective = form == Form::kThroughRow ? PassThroughRow(exact, writer, model)
                                               : writer.Convert(exact.objective, linear);
  if (!exact.design.empty()) {
    Terms& t = writer.sums.emplace_back();
    t.Add(1, {writer.AddColumn(-kNone, kNone)});
    objective.Add(exact.weight, t.columns);
    writer.design = exact.design;
    const core::DOptimal design = {exact.dimension, exact.regularization, writer.design, {}};
    model.constraints.push_back({*core::MakeFunction(exact.binaries, design),
                                 writer.binaries,
                                 {t.columns, t.coefficients}});
  }
  model.lower_bounds = writer.lower;
  model.upper_bounds = writer.upper;
  model.integer_columns = writer.integers;
  model.objective = objective.view();
  model.maximize = exact.maximize;
  model.rows = {writer.row_starts, writer.row_columns, writer.row_values, writer.row_lower,
                writer.row_upper};
  model.products = {writer.product_columns, writer.products.starts, writer.products.columns};
  return model;
}

}  // namespace cornercut::testing
