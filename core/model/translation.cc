#include "core/model/translation.h"

#include <cmath>
#include <set>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/service/service.h"
#include "core/model/check.h"
#include "core/model/rows.h"
#include "core/model/written_rows.h"

namespace cornercut::core {
namespace {

// Allows for the rounding of the decimals that the user wrote, and normalises.
void Settle(Expression& expression) {
  const auto rounding = [](double value) {
    const bool exact = value == std::trunc(value) && std::abs(value) < kLargestExactInteger;
    return exact ? 0 : kEpsilon * std::abs(value);
  };
  for (const LiteralTerm& term : expression.terms) {
    expression.error = AddUp(expression.error, rounding(term.coefficient));
  }
  expression.Normalize();
}

void AddWithSides(Expression body, double lower, double upper, double tolerance, Program& program) {
  const Interval sides = Interval::FromBounds(lower, upper);
  if (!body.priced.empty()) {
    // Nothing else allows for the decimals of such a row's sides and priced entries.
    const auto rounding = [](double value, double reach) {
      return value == std::trunc(value) || std::isinf(reach) ? 0
                                                             : kEpsilon * std::abs(value) * reach;
    };
    body.error += rounding(sides.lower, 1) + rounding(sides.upper, 1);
    for (const PricedEntry& entry : body.priced) {
      body.error += rounding(entry.coefficient, Reach(program.priced[entry.column]));
    }
    // The row may come to define a column, and the error goes wherever that column does.
    const auto whole = [](double value) { return value == std::trunc(value); };
    const bool cannot_miss = tolerance < 1 && body.error == 0 && whole(body.constant) &&
                             std::ranges::all_of(body.priced, whole, &PricedEntry::coefficient) &&
                             std::ranges::all_of(body.terms, whole, &LiteralTerm::coefficient);
    if (!cannot_miss) body.error = AddUp(body.error, tolerance);
    tolerance = 0;
  }
  AddProgramRow({std::move(body), sides.lower, sides.upper, sides.fixed(), tolerance}, program);
}

std::vector<Domain> WithFollowersAtZero(std::vector<Domain> domains,
                                        const std::optional<FoundCustomers>& customers) {
  for (size_t j = 0; customers.has_value() && j < domains.size(); ++j) {
    if (customers->followers[j]) domains[j].bounds = {0, 0};
  }
  return domains;
}

}  // namespace

Translation::Translation(Model model, const Control& control)
    : model_(std::move(model)),
      domains_(FindDomains(model_)),
      customers_(FindCustomers(model_, domains_)),
      found_(customers_.has_value() ? FoundGates() : FindGates(model_, domains_, control)),
      images_(FindImages(model_, WithFollowersAtZero(domains_, customers_), found_.gates,
                         /*may_share=*/!customers_.has_value())) {}

Program Translation::MakeProgram(const Control& control) const {
  Program program;
  program.num_variables = static_cast<int32_t>(images_.variable_columns.size());
  program.priced = images_.priced;
  program.objective = Translate(model_.objective, model_.sense());
  AddRows(program, control);
  for (size_t k = 0; k < model_.constraints.size() && !control.ShouldStop(); ++k)
    AddConstraint(k, program);
  if (customers_.has_value()) AddCustomers(*customers_, program);
  return program;
}

Expression Translation::Translate(const Multilinear& terms, double sign) const {
  Expression sum;
  sum.terms.reserve(terms.coefficients.size());
  for (size_t k = 0; k < terms.coefficients.size(); ++k) {
    images_.AddTerm(sign * terms.coefficients[k], RunOf(terms.variables, terms.term_starts, k),
                    sum);
  }
  Settle(sum);
  return sum;
}

void Translation::AddRows(Program& program, const Control& control) const {
  const LinearRows& rows = model_.rows;
  for (size_t row = 0; row < rows.lower.size(); ++row) {
    if (!found_.gates.empty() && found_.implied_rows[row]) continue;
    if (customers_.has_value() && customers_->replaced_rows[row]) continue;
    if (control.ShouldStop()) return;
    Expression body;
    for (int32_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      images_.AddTerm(rows.values[k], rows.columns.subspan(k, 1), body);
    }
    Settle(body);
    AddWithSides(std::move(body), rows.lower[row], rows.upper[row],
                 RowTolerance(model_, domains_, row), program);
  }
  size_t number = FirstPolynomialRow(model_);
  for (const PolynomialRow& row : model_.polynomial_rows) {
    if (control.ShouldStop()) return;
    AddWithSides(Translate(row.body, 1), row.lower, row.upper,
                 RowTolerance(model_, domains_, number++), program);
  }
  const ProductColumns& products = model_.products;
  for (const int32_t k : images_.unreplaced_products) {
    Expression body;
    images_.AddTerm(1, products.columns.subspan(k, 1), body);
    images_.AddTerm(-1, RunOf(products.factors, products.factor_starts, k), body);
    body.Normalize();
    AddWithSides(std::move(body), 0, 0, 0, program);
  }
}

PricedEntry Translation::AddFunction(FunctionPtr function, std::span<const int32_t> columns,
                                     Program& program) const {
  const double reach = 2 * function->magnitude() + function->resolution();
  program.priced.push_back({{-reach, reach}});
  ConcaveTerm& term = program.functions.emplace_back(ConcaveTerm{.function = std::move(function)});
  for (const int32_t column : columns) {
    const ColumnImage& image = images_.columns[column];
    term.variables.push_back(image.literals.empty() ? -1 : VariableOf(image.literals[0]));
    term.fixed_values.push_back(image.literals.empty() && image.factor != 0 ? 1 : 0);
  }
  return {static_cast<int32_t>(program.priced.size() - 1), 1};
}

// A customer earns its last option at least, and each other one what it has beyond that.
void Translation::AddCustomers(const FoundCustomers& customers, Program& program) const {
  Expression& objective = program.objective;
  std::vector<int32_t> sites;
  std::vector<int32_t> choices(domains_.size(), -1);
  std::set<std::vector<int32_t>> needs;
  ServiceTable table;
  for (const std::vector<FoundCustomers::Option>& options : customers.options) {
    std::vector<ServiceEntry> row;
    std::vector<int32_t> needed;
    const double least = options.empty() ? 0 : options.back().gain;
    bool whole = true;
    for (const auto& [follower, site, gain] : options) {
      whole &= gain == std::trunc(gain) && std::abs(gain) < kLargestExactInteger / 2;
      if (site < 0) continue;
      if (follower < 0) images_.AddTerm(-gain, {&site, 1}, objective);
      if (choices[site] < 0) {
        choices[site] = static_cast<int32_t>(sites.size());
        sites.push_back(site);
      }
      row.push_back({.index = choices[site], .value = gain - least});
      needed.push_back(site);
    }
    table.AddRow(row);
    objective.AddConstant(least);
    if (!whole) objective.error += 2 * kEpsilon * (std::abs(options[0].gain) + std::abs(least));
    std::ranges::sort(needed);
    if (needed.size() == options.size()) needs.insert(std::move(needed));
  }
  for (const std::vector<int32_t>& needed : needs) {
    Expression body;
    for (const int32_t site : needed) images_.AddTerm(1, {&site, 1}, body);
    body.Normalize();
    AddWithSides(std::move(body), 1, kInfinite, 0, program);
  }
  table.Finish(sites.size());
  objective.priced.push_back(AddFunction(MakeServiceFunction(std::move(table)), sites, program));
  objective.Normalize();
}

void Translation::AddConstraint(size_t index, Program& program) const {
  const Constraint& constraint = model_.constraints[index];
  Expression body;
  if (const std::optional<Multilinear> terms = constraint.function->terms()) {
    std::vector<int32_t> columns;
    for (size_t k = 0; k < terms->coefficients.size(); ++k) {
      columns.clear();
      for (const int32_t variable : RunOf(terms->variables, terms->term_starts, k)) {
        columns.push_back(constraint.x_columns[variable]);
      }
      images_.AddTerm(terms->coefficients[k], columns, body);
    }
  } else {
    body.priced.push_back(AddFunction(constraint.function, constraint.x_columns, program));
  }
  const LinearExpression& t = constraint.t;
  images_.AddTerm(-t.constant, {}, body);
  for (size_t k = 0; k < t.columns.size(); ++k) {
    images_.AddTerm(-t.coefficients[k], t.columns.subspan(k, 1), body);
  }
  Settle(body);
  AddWithSides(std::move(body), 0, kInfinite,
               RowTolerance(model_, domains_, FirstConstraintRow(model_) + index), program);
}

std::vector<double> Translation::ColumnValues(const Point& point) const {
  std::vector<double> values;
  values.reserve(domains_.size());
  for (size_t column = 0; column < domains_.size(); ++column) {
    const ColumnImage& image = images_.columns[column];
    const Interval bounds = domains_[column].bounds;
    const double value = image.priced >= 0 ? point.priced[image.priced] : image.ValueAt(point.x);
    values.push_back(std::clamp(value, bounds.lower, bounds.upper) + 0.0);
  }
  if (customers_.has_value()) customers_->Follow(values);
  return values;
}

bool Translation::Narrow(int32_t column, double lower, double upper,
                         std::span<Fixing> fixings) const {
  const ColumnImage& image = images_.columns[column];
  if (image.parity || image.one_sided) return true;
  const auto require = [&](Literal literal) {
    const Fixing wanted = FixingOf(literal);
    const Fixing old = std::exchange(fixings[VariableOf(literal)], wanted);
    return old == Fixing::kFree || old == wanted;
  };
  const Interval bounds = Interval::FromBounds(lower, upper);
  if (bounds.lower > 0.5 && !std::ranges::all_of(image.literals, require)) return false;
  const bool is_literal = image.literals.size() == 1 && image.factor == 1;
  return !(bounds.upper < 0.5 && is_literal) || require(image.literals[0] ^ 1);
}

size_t Translation::ByteSize() const {
  size_t bytes = domains_.size() * (sizeof(ColumnImage) + 2 * sizeof(Domain)) +
                 found_.gates.capacity() * sizeof(Gate);
  if (customers_.has_value()) bytes += customers_->ByteSize();
  for (const Constraint& constraint : model_.constraints) bytes += constraint.function->ByteSize();
  return bytes;
}

}  // namespace cornercut::core
