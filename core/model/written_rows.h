// One view of a model's three kinds of row, as the user wrote them.

#ifndef CORNERCUT_CORE_MODEL_WRITTEN_ROWS_H_
#define CORNERCUT_CORE_MODEL_WRITTEN_ROWS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/functions/function.h"
#include "core/model/domains.h"
#include "core/model/model.h"

namespace cornercut::core {

// Rows are numbered through `rows`, then `polynomial_rows`, then `constraints`.
inline size_t FirstPolynomialRow(const Model& model) { return model.rows.lower.size(); }
inline size_t FirstConstraintRow(const Model& model) {
  return FirstPolynomialRow(model) + model.polynomial_rows.size();
}
inline size_t NumRows(const Model& model) {
  return FirstConstraintRow(model) + model.constraints.size();
}

// A constraint is the row f(x) - t >= 0.
inline Interval SidesOf(const Model& model, size_t row) {
  if (row < FirstPolynomialRow(model)) {
    return Interval::FromBounds(model.rows.lower[row], model.rows.upper[row]);
  }
  if (row >= FirstConstraintRow(model)) return Interval::FromBounds(0, kNoBound);
  const PolynomialRow& polynomial = model.polynomial_rows[row - FirstPolynomialRow(model)];
  return Interval::FromBounds(polynomial.lower, polynomial.upper);
}

// The row's constraint if its function is no polynomial, or else null.
inline const Constraint* OpaqueConstraint(const Model& model, size_t row) {
  if (row < FirstConstraintRow(model)) return nullptr;
  const Constraint& constraint = model.constraints[row - FirstConstraintRow(model)];
  return constraint.function->terms().has_value() ? nullptr : &constraint;
}

// Calls visit(coefficient, columns) for each term. A constant has no columns.
template <typename Visit>
void ForEachTerm(const Multilinear& terms, Visit visit) {
  for (size_t k = 0; k < terms.coefficients.size(); ++k) {
    visit(terms.coefficients[k], RunOf(terms.variables, terms.term_starts, k));
  }
}

// The same for a row. A function that is no polynomial is left out.
template <typename Visit>
void ForEachTerm(const Model& model, size_t row, Visit visit) {
  if (row < FirstPolynomialRow(model)) {
    const LinearRows& rows = model.rows;
    for (int32_t k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      visit(rows.values[k], rows.columns.subspan(k, 1));
    }
    return;
  }
  if (row < FirstConstraintRow(model)) {
    return ForEachTerm(model.polynomial_rows[row - FirstPolynomialRow(model)].body, visit);
  }
  const Constraint& constraint = model.constraints[row - FirstConstraintRow(model)];
  if (const std::optional<Multilinear> terms = constraint.function->terms()) {
    std::vector<int32_t> columns;
    ForEachTerm(*terms, [&](double coefficient, std::span<const int32_t> variables) {
      columns.clear();
      for (const int32_t variable : variables) columns.push_back(constraint.x_columns[variable]);
      visit(coefficient, std::span<const int32_t>(columns));
    });
  }
  visit(-constraint.t.constant, std::span<const int32_t>());
  for (size_t k = 0; k < constraint.t.columns.size(); ++k) {
    visit(-constraint.t.coefficients[k], constraint.t.columns.subspan(k, 1));
  }
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_WRITTEN_ROWS_H_
