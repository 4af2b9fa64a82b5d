#include "client/cli/solve/linear_model.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace cornercut::cli {
namespace {

bool IsNonlinear(const Polynomial& polynomial) {
  return std::ranges::any_of(polynomial,
                             [](const Term& term) { return term.variables.size() > 1; });
}

int AddColumn(const LinearModel::Column& column, LinearModel& model) {
  model.columns.push_back(column);
  return static_cast<int>(model.columns.size()) - 1;
}

int ColumnOf(const std::vector<int32_t>& factors, LinearModel& model) {
  if (factors.size() == 1) return factors[0];
  const auto [product, added] = model.products.try_emplace(factors, 0);
  if (!added) return product->second;
  const int y = product->second = AddColumn({}, model);
  LinearModel::Row all = {{y}, {1}, 1 - static_cast<double>(factors.size()), kInfinity};
  for (const int32_t x : factors) {
    model.rows.push_back({{y, x}, {1, -1}, -kInfinity, 0});
    all.columns.push_back(x);
    all.values.push_back(-1);
  }
  model.rows.push_back(std::move(all));
  return y;
}

// Declares sign * (body - side) >= 0. Terms in binary columns make the function,
// and the others make t.
void DeclareSide(const Polynomial& body, double sign, double side, LinearModel& model) {
  LinearModel::Constraint constraint;
  constraint.t.set_constant(sign * side);
  std::map<int32_t, int> positions;
  for (const Term& term : body) {
    for (const int32_t variable : term.variables) {
      const LinearModel::Column& column = model.columns[variable];
      if (column.integer && column.lower >= 0 && column.upper <= 1) positions[variable] = 0;
    }
  }
  for (auto& [variable, position] : positions) {
    position = static_cast<int>(constraint.x_columns.size());
    constraint.x_columns.push_back(variable);
  }
  std::vector<Monomial> terms;
  for (const Term& term : body) {
    if (!positions.contains(term.variables[0])) {
      constraint.t.add_columns(term.variables[0]);
      constraint.t.add_coefficients(-sign * term.coefficient);
      continue;
    }
    terms.push_back({sign * term.coefficient, {}});
    for (const int32_t variable : term.variables) {
      terms.back().variables.push_back(positions[variable]);
    }
  }
  constraint.function = Multilinear(static_cast<int>(positions.size()), terms);
  model.constraints.push_back(std::move(constraint));
}

void AddInequality(const Polynomial& body, double lower, double upper, LinearModel& model) {
  LinearModel::Row row = {{}, {}, lower, upper};
  for (const Term& term : body) {
    row.columns.push_back(ColumnOf(term.variables, model));
    row.values.push_back(term.coefficient);
  }
  model.rows.push_back(std::move(row));
  if (!IsNonlinear(body)) return;
  if (std::isfinite(lower)) DeclareSide(body, 1, lower, model);
  if (std::isfinite(upper)) DeclareSide(body, -1, upper, model);
}

// The solvers' tolerances are absolute, and suit coefficients from 1 to about 10,000.
double ObjectiveScale(const Polynomial& objective) {
  double largest = 0;
  for (const Term& term : objective) {
    if (!term.variables.empty()) largest = std::max(largest, std::abs(term.coefficient));
  }
  if (largest < 1e-290) return 1;
  const int exponent = std::ilogb(largest);
  return std::ldexp(1.0, exponent - std::clamp(exponent, 0, 13));
}

void AddObjective(const Problem& problem, LinearModel& model) {
  Polynomial gain;
  for (const Term& term : problem.objective) {
    if (term.variables.empty()) {
      model.offset = term.coefficient;
    } else {
      gain.push_back({-term.coefficient / model.scale, term.variables});
    }
  }
  if (!IsNonlinear(gain)) {
    for (const Term& term : gain) model.columns[term.variables[0]].cost = -term.coefficient;
    return;
  }
  const int t = AddColumn({.lower = -kInfinity, .upper = kInfinity, .cost = -1}, model);
  gain.push_back({-1, {t}});
  AddInequality(gain, 0, kInfinity, model);
}

// The determinant is at most that of the multiple of I with the same trace.
void AddDesign(const Design& design, LinearModel& model) {
  const auto n = static_cast<int>(model.columns.size());
  const double m = design.dimension;
  std::vector<double> squares(n, 0.0);
  for (size_t k = 0; k < design.vectors.size(); ++k) {
    squares[k / design.dimension] += design.vectors[k] * design.vectors[k];
  }
  std::ranges::sort(squares, std::greater<>());
  const double trace = std::reduce(squares.begin(), squares.begin() + std::min(design.budget, n));
  const int t = AddColumn({.lower = m * std::log(design.regularization) - 1,
                           .upper = m * std::log(design.regularization + trace / m) + 1e-9,
                           .cost = -1},
                          model);
  std::vector<int> x(n);
  std::iota(x.begin(), x.end(), 0);
  const double budget = design.budget;
  model.rows.push_back({x, std::vector<double>(n, 1.0), budget, budget});
  LinearModel::Constraint constraint = {
      DOptimal(design.dimension, design.vectors, design.regularization), x, {}};
  constraint.t.add_columns(t);
  constraint.t.add_coefficients(1);
  model.constraints.push_back(std::move(constraint));
  model.lazy = true;
}

}  // namespace

std::vector<double> LinearModel::Extend(std::vector<double> values, double objective) const {
  // The only added column that is not a product is t.
  values.resize(columns.size(), (offset - objective) / scale);
  for (const auto& [factors, column] : products) {
    values[column] = std::ranges::all_of(factors, [&](int32_t x) { return values[x] == 1; });
  }
  return values;
}

double LinearModel::Cost(std::span<const double> values) const {
  double cost = 0;
  for (size_t j = 0; j < columns.size(); ++j) cost += columns[j].cost * values[j];
  return cost;
}

void LinearModel::Declare(int first_column, Separator& separator) const {
  const auto shifted = [&](std::vector<int> list) {
    for (int& column : list) column += first_column;
    return list;
  };
  for (const Constraint& constraint : constraints) {
    v1::LinearExpression t = constraint.t;
    for (int32_t& column : *t.mutable_columns()) column += first_column;
    separator.AddConstraint(constraint.function, shifted(constraint.x_columns), std::move(t));
  }
  for (const auto& [factors, column] : products) {
    separator.AddProduct(column + first_column, shifted(factors));
  }
}

LinearModel Linearize(const Problem& problem, bool rescale) {
  LinearModel model;
  model.scale = (problem.maximize ? -1 : 1) * (rescale ? ObjectiveScale(problem.objective) : 1);
  for (const Variable& variable : problem.variables) {
    AddColumn({.lower = variable.integer ? std::ceil(variable.lower) : variable.lower,
               .upper = variable.integer ? std::floor(variable.upper) : variable.upper,
               .integer = variable.integer},
              model);
  }
  if (problem.design.has_value()) {
    AddDesign(*problem.design, model);
    return model;
  }
  AddObjective(problem, model);
  for (const Inequality& constraint : problem.constraints) {
    AddInequality(constraint.body, constraint.lower, constraint.upper, model);
  }
  return model;
}

}  // namespace cornercut::cli
