#include "core/model/reduction.h"

#include <cmath>
#include <utility>

#include "core/base/rounding.h"
#include "core/model/check.h"
#include "core/model/objective_values.h"
#include "core/model/rows.h"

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

Expression Translate(const Multilinear& terms, double sign, const ColumnImages& images) {
  Expression sum;
  sum.terms.reserve(terms.coefficients.size());
  for (size_t k = 0; k < terms.coefficients.size(); ++k) {
    images.AddTerm(sign * terms.coefficients[k], RunOf(terms.variables, terms.term_starts, k), sum);
  }
  Settle(sum);
  return sum;
}

void AddWithSides(Expression body, double lower, double upper, Program& program) {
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
  }
  AddProgramRow({std::move(body), sides.lower, sides.upper, sides.fixed()}, program);
}

}  // namespace

Reduction::Reduction(Model model, const Control& control)
    : model_(std::move(model)),
      domains_(FindDomains(model_)),
      found_(FindGates(model_, domains_, control)),
      images_(FindImages(model_, domains_, found_.gates)) {
  program_.num_variables = static_cast<int32_t>(images_.variable_columns.size());
  program_.priced = images_.priced;
  program_.infeasible = std::ranges::any_of(
      domains_, [](const Domain& domain) { return domain.bounds.lower > domain.bounds.upper; });
  if (program_.infeasible) return;
  if (model_.is_linear() && found_.gates.empty()) {
    program_ = {};
    usable_ = false;
    return;
  }
  program_.objective = Translate(model_.objective, model_.sense(), images_);
  TranslateRows(control);
  TranslateConstraints(control);
  if (control.ShouldStop()) {
    program_ = {};
    usable_ = false;
    return;
  }
  program_.values.most = program_.objective.Range(program_.priced).upper;
  all_priced_ = program_.priced;
  const bool was_linear = program_.objective.Degree() < 2;
  definitions_ = SubstituteDefinitions(program_, static_cast<int32_t>(images_.priced.size()),
                                       /*lossless=*/model_.exhaustive);
  objective_through_row_ = was_linear && program_.objective.Degree() >= 2;
  ExtractFunctions();
  BoundPricedColumns(program_);
  CompactPricedColumns();
  FinishRows(model_.feasibility_tolerance, program_);
  constexpr double kLargestSize = 1e150;
  usable_ &= program_.objective.Size(program_.priced) + program_.objective.error < kLargestSize;
  for (const ProgramRow& row : program_.rows)
    usable_ &= row.body.Size(program_.priced) < kLargestSize;
  if (usable_) StudyObjective(program_);
}

void Reduction::TranslateRows(const Control& control) {
  const LinearRows& rows = model_.rows;
  for (size_t row = 0; row < rows.lower.size(); ++row) {
    if (!found_.gates.empty() && found_.implied_rows[row]) continue;
    if (control.ShouldStop()) return;
    Expression body;
    for (int32_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      images_.AddTerm(rows.values[k], rows.columns.subspan(k, 1), body);
    }
    Settle(body);
    AddWithSides(std::move(body), rows.lower[row], rows.upper[row], program_);
  }
  for (const PolynomialRow& row : model_.polynomial_rows) {
    if (control.ShouldStop()) return;
    AddWithSides(Translate(row.body, 1, images_), row.lower, row.upper, program_);
  }
  const ProductColumns& products = model_.products;
  for (const int32_t k : images_.unreplaced_products) {
    Expression body;
    images_.AddTerm(1, products.columns.subspan(k, 1), body);
    images_.AddTerm(-1, RunOf(products.factors, products.factor_starts, k), body);
    body.Normalize();
    AddWithSides(std::move(body), 0, 0, program_);
  }
}

void Reduction::TranslateConstraints(const Control& control) {
  for (const ModelConstraint& constraint : model_.constraints) {
    if (control.ShouldStop()) return;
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
      // No double has a logarithm beyond 750.
      const double reach = 750.0 * constraint.design->dimension;
      body.priced.push_back({static_cast<int32_t>(program_.priced.size()), 1});
      program_.priced.push_back({{-reach, reach}});
      functions_.push_back(&constraint);
    }
    const LinearExpression& t = constraint.t;
    images_.AddTerm(-t.constant, {}, body);
    for (size_t k = 0; k < t.columns.size(); ++k) {
      images_.AddTerm(-t.coefficients[k], t.columns.subspan(k, 1), body);
    }
    Settle(body);
    AddWithSides(std::move(body), 0, kInfinite, program_);
  }
}

// One function in the objective becomes the concave term. Rows on functions go.
void Reduction::ExtractFunctions() {
  const auto first = static_cast<int32_t>(images_.priced.size());
  const auto is_function = [&](const PricedEntry& entry) { return entry.column >= first; };
  std::erase_if(program_.rows, [&](const ProgramRow& row) {
    return std::ranges::any_of(row.body.priced, is_function);
  });
  Expression& objective = program_.objective;
  for (const PricedEntry& entry : objective.priced) {
    if (!is_function(entry)) continue;
    usable_ &= !program_.concave.has_value() && entry.coefficient > 0;
    objective.error =
        AddUp(objective.error, 2 * entry.error * Reach(program_.priced[entry.column]));
    const ModelConstraint& constraint = *functions_[entry.column - first];
    ConcaveTerm term = {entry.coefficient, constraint.function, *constraint.design, {}, {}};
    for (const int32_t column : constraint.x_columns) {
      const ColumnImage& image = images_.columns[column];
      term.variables.push_back(image.literals.empty() ? -1 : VariableOf(image.literals[0]));
      term.fixed_values.push_back(image.literals.empty() ? image.factor : 0);
    }
    program_.concave = std::move(term);
  }
  std::erase_if(objective.priced, is_function);
}

// A column that is in no row goes to its better bound, and the others are renumbered.
void Reduction::CompactPricedColumns() {
  const std::vector<Domain> columns = std::exchange(program_.priced, {});
  for (const Domain& column : columns) {
    resting_values_.push_back(std::clamp(0.0, column.bounds.lower, column.bounds.upper));
  }
  std::vector<int32_t> numbers(columns.size(), -1);
  const auto renumber = [&](Expression& expression) {
    for (PricedEntry& entry : expression.priced) {
      const Domain& column = columns[entry.column];
      if (entry.error > 0) expression.error += 2 * std::exchange(entry.error, 0) * Reach(column);
      if (numbers[entry.column] < 0) {
        numbers[entry.column] = static_cast<int32_t>(kept_priced_.size());
        kept_priced_.push_back(entry.column);
        program_.priced.push_back(column);
      }
      entry.column = numbers[entry.column];
    }
    expression.Normalize();
  };
  for (ProgramRow& row : program_.rows) renumber(row.body);
  Expression& objective = program_.objective;
  std::erase_if(objective.priced, [&](const PricedEntry& entry) {
    if (numbers[entry.column] >= 0) return false;
    const Interval bounds = columns[entry.column].bounds;
    resting_values_[entry.column] = entry.coefficient > 0 ? bounds.upper : bounds.lower;
    Expression single;
    single.priced = {entry};
    objective.AddConstant(single.Range(columns).upper);
    return true;
  });
  renumber(objective);
}

std::optional<ModelSolution> Reduction::Recover(std::span<const uint8_t> x,
                                                std::span<const double> priced) const {
  std::vector<double> all = resting_values_;
  const auto place = [&](int32_t column, double value, int direction) {
    const auto& [bounds, integer] = all_priced_[column];
    if (integer) value = std::round(value - 0.499999 * direction);
    all[column] = std::clamp(value, bounds.lower, bounds.upper);
  };
  for (size_t k = 0; k < priced.size(); ++k) place(kept_priced_[k], priced[k], 0);
  const auto image_value = [&](const ColumnImage& image) {
    return image.priced >= 0 ? all[image.priced] : image.ValueAt(x);
  };
  for (size_t k = 0; k < functions_.size(); ++k) {
    std::vector<uint8_t> chosen;
    for (const int32_t column : functions_[k]->x_columns) {
      chosen.push_back(image_value(images_.columns[column]) != 0);
    }
    all[images_.priced.size() + k] = functions_[k]->function->Evaluate(chosen);
  }
  for (auto definition = definitions_.rbegin(); definition != definitions_.rend(); ++definition) {
    long double value = definition->value.constant;
    for (const LiteralTerm& term : definition->value.terms) {
      if (AllHold(term.literals, x)) value += term.coefficient;
    }
    for (const PricedEntry& entry : definition->value.priced) {
      value += entry.coefficient * all[entry.column];
    }
    place(definition->column, static_cast<double>(value), definition->direction);
  }
  ModelSolution solution;
  for (size_t column = 0; column < domains_.size(); ++column) {
    const Interval bounds = domains_[column].bounds;
    const double value = image_value(images_.columns[column]);
    solution.values.push_back(std::clamp(value, bounds.lower, bounds.upper) + 0.0);
  }
  const std::optional<double> objective = CheckSolution(model_, domains_, solution.values);
  if (!objective.has_value()) return std::nullopt;
  solution.value = model_.sense() * *objective;
  return solution;
}

bool Reduction::Narrow(int32_t column, double lower, double upper,
                       std::span<Fixing> fixings) const {
  const ColumnImage& image = images_.columns[column];
  if (image.parity || image.one_sided) return true;
  const auto require = [&](Literal literal) {
    const Fixing wanted = IsNegated(literal) ? Fixing::kZero : Fixing::kOne;
    const Fixing old = std::exchange(fixings[VariableOf(literal)], wanted);
    return old == Fixing::kFree || old == wanted;
  };
  const Interval bounds = Interval::FromBounds(lower, upper);
  if (bounds.lower > 0.5 && !std::ranges::all_of(image.literals, require)) return false;
  const bool is_literal = image.literals.size() == 1 && image.factor == 1;
  return !(bounds.upper < 0.5 && is_literal) || require(image.literals[0] ^ 1);
}

size_t Reduction::ByteSize() const {
  const auto bytes = [](const Expression& expression) {
    size_t total = sizeof(ProgramRow) + expression.priced.capacity() * sizeof(PricedEntry) +
                   expression.terms.capacity() * sizeof(LiteralTerm);
    for (const LiteralTerm& term : expression.terms)
      total += term.literals.size() * sizeof(Literal);
    return total;
  };
  size_t total =
      bytes(program_.objective) + domains_.size() * (sizeof(ColumnImage) + 4 * sizeof(Domain));
  total += found_.gates.capacity() * sizeof(Gate);
  for (const ProgramRow& row : program_.rows) total += bytes(row.body);
  for (const Definition& definition : definitions_) total += bytes(definition.value);
  for (const Constraint& constraint : model_.constraints) total += constraint.function->ByteSize();
  return total;
}

}  // namespace cornercut::core
