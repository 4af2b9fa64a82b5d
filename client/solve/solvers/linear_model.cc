#include "client/solve/solvers/linear_model.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/solve/precision.h"

namespace cornercut::solve {
namespace {

int AddColumn(const LinearModel::Column& column, LinearModel& model) {
  model.columns.push_back(column);
  return static_cast<int>(model.columns.size()) - 1;
}

int ColumnOf(std::span<const int32_t> factors, LinearModel& model) {
  if (factors.size() == 1) return factors[0];
  const auto [product, added] = model.products.try_emplace({factors.begin(), factors.end()}, 0);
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
void DeclareSide(const ModelView::Sum& body, double sign, double side, LinearModel& model) {
  LinearModel::Constraint constraint;
  constraint.t.set_constant(sign * side);
  std::map<int32_t, int> positions;
  for (const ModelView::Term& term : body) {
    for (const int32_t variable : term.columns) {
      const LinearModel::Column& column = model.columns[variable];
      if (column.integer && column.lower >= 0 && column.upper <= 1) positions[variable] = 0;
    }
  }
  for (auto& [variable, position] : positions) {
    position = static_cast<int>(constraint.x_columns.size());
    constraint.x_columns.push_back(variable);
  }
  std::vector<Monomial> terms;
  for (const ModelView::Term& term : body) {
    if (!positions.contains(term.columns[0])) {
      constraint.t.add_columns(term.columns[0]);
      constraint.t.add_coefficients(-sign * term.coefficient);
      continue;
    }
    terms.push_back({sign * term.coefficient, {}});
    for (const int32_t variable : term.columns) {
      terms.back().variables.push_back(positions[variable]);
    }
  }
  constraint.function = Multilinear(static_cast<int>(positions.size()), terms);
  model.constraints.push_back(std::move(constraint));
}

void AddInequality(const ModelView::Sum& body, double lower, double upper, LinearModel& model) {
  LinearModel::Row row = {{}, {}, lower, upper};
  for (const ModelView::Term& term : body) {
    row.columns.push_back(ColumnOf(term.columns, model));
    row.values.push_back(term.coefficient);
  }
  model.rows.push_back(std::move(row));
  if (!IsNonlinear(body)) return;
  if (std::isfinite(lower)) DeclareSide(body, 1, lower, model);
  if (std::isfinite(upper)) DeclareSide(body, -1, upper, model);
}

// In the columns' units, and divided by `scale`.
ModelView::Sum Scaled(const ModelView::Sum& sum, double scale, const LinearModel& model) {
  ModelView::Sum scaled;
  for (const ModelView::Term& term : sum) {
    scaled.push_back({term.coefficient * model.units[term.columns[0]] / scale, term.columns});
  }
  return scaled;
}

void AddObjective(const ModelView& view, bool wide, LinearModel& model) {
  model.offset = view.constant;
  const Interval range = view.RangeOf(view.objective);
  model.cost_range =
      static_cast<double>(std::max(range.upper, -range.lower)) / std::abs(model.scale);
  ModelView::Sum gain = Scaled(view.objective, -model.scale, model);
  if (!IsNonlinear(gain) || wide) {
    for (const ModelView::Term& term : gain) {
      const int column = ColumnOf(term.columns, model);
      model.columns[column].cost = -term.coefficient;
    }
    return;
  }
  const int32_t t = AddColumn({.lower = -kInfinity, .upper = kInfinity, .cost = -1}, model);
  gain.push_back({-1, {&t, 1}});
  AddInequality(gain, 0, kInfinity, model);
}

}  // namespace

std::vector<double> LinearModel::Extend(std::vector<double> values, double objective) const {
  for (size_t j = 0; j < units.size(); ++j) values[j] /= units[j];
  // The only added column that is not a product is t.
  values.resize(columns.size(), (offset - objective) / scale);
  for (const auto& [factors, column] : products) {
    values[column] = std::ranges::all_of(factors, [&](int32_t x) { return values[x] == 1; });
  }
  return values;
}

std::vector<double> LinearModel::Restrict(std::span<const double> values) const {
  std::vector<double> result = units;
  for (size_t j = 0; j < result.size(); ++j) result[j] *= values[j];
  return result;
}

double LinearModel::Cost(std::span<const double> values) const {
  double cost = 0;
  for (size_t j = 0; j < columns.size(); ++j) cost += columns[j].cost * values[j];
  return cost;
}

void LinearModel::Adopt(const v1::Structure& structure) {
  // Those of the problem's own products are declared already.
  for (const v1::Constraint& found : structure.constraints()) {
    if (!products.empty()) break;
    Constraint& constraint = constraints.emplace_back(Constraint{
        found.function(), {found.x_columns().begin(), found.x_columns().end()}, found.t()});
    for (int k = 0; k < found.t().columns_size(); ++k) {
      constraint.t.set_coefficients(k, found.t().coefficients(k) * units[found.t().columns(k)]);
    }
  }
  const v1::Products& listed = structure.products();
  for (int k = 0; k < listed.columns_size(); ++k) {
    if (units[listed.columns(k)] != 1) continue;
    const auto factors = listed.factors().begin();
    found_products.push_back(
        {listed.columns(k),
         {factors + listed.factor_starts(k), factors + listed.factor_starts(k + 1)}});
  }
  const v1::Gates& others = structure.gates();
  for (int k = 0; k < others.columns_size(); ++k) {
    if (units[others.columns(k)] != 1) continue;
    gates.push_back({others.columns(k), others.first_inputs(k), others.second_inputs(k),
                     others.truth_tables(k)});
  }
}

bool LinearModel::HasDeclarations() const {
  return !(constraints.empty() && products.empty() && found_products.empty() && gates.empty());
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
  for (const auto& [column, factors] : found_products) {
    separator.AddProduct(column + first_column, shifted(factors));
  }
  for (const Gate& gate : gates) {
    separator.AddGate(gate.column + first_column, gate.first_input + first_column,
                      gate.second_input + first_column, gate.truth_table);
  }
}

LinearModel Linearize(const ModelView& view, bool rescale, bool wide_objective) {
  LinearModel model;
  const std::vector<double> usual = UsualValues(view);
  for (size_t j = 0; j < usual.size(); ++j) {
    const ModelView::Column& variable = view.columns[j];
    const double unit = rescale ? Magnitude{usual[j], usual[j]}.Scale() : 1;
    model.units.push_back(unit);
    AddColumn({.lower = variable.lower / unit,
               .upper = variable.upper / unit,
               .integer = variable.integer},
              model);
  }
  const auto scale_of = [&](const ModelView::Sum& sum) {
    return rescale ? Measure(sum, model.units).Scale() : 1;
  };
  model.scale = (view.maximize ? -1 : 1) * scale_of(view.objective);
  AddObjective(view, wide_objective, model);
  if (const v1::Constraint* lazy = view.function) {
    model.constraints.push_back(
        {lazy->function(), {lazy->x_columns().begin(), lazy->x_columns().end()}, lazy->t()});
    model.lazy = true;
  }
  for (const ModelView::Row& constraint : view.rows) {
    const double scale = scale_of(constraint.body);
    AddInequality(Scaled(constraint.body, scale, model), constraint.lower / scale,
                  constraint.upper / scale, model);
  }
  return model;
}

}  // namespace cornercut::solve
