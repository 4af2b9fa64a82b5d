// Small steps that the adapters share in describing a model.

#ifndef CORNERCUT_CLIENT_ADAPTERS_MODEL_PARTS_H_
#define CORNERCUT_CLIENT_ADAPTERS_MODEL_PARTS_H_

#include <span>

#include "cornercut/v1/bound.pb.h"

namespace cornercut::adapters {

// `costs` has one entry per column.
inline void SetLinearObjective(std::span<const double> costs, double constant, v1::Model& model) {
  v1::Multilinear& objective = *model.mutable_objective();
  objective.add_term_starts(0);
  const auto end_term = [&](double coefficient) {
    objective.add_coefficients(coefficient);
    objective.add_term_starts(objective.variables_size());
  };
  if (constant != 0) end_term(constant);
  for (int column = 0; column < std::ssize(costs); ++column) {
    if (costs[column] == 0) continue;
    objective.add_variables(column);
    end_term(costs[column]);
  }
}

inline void AddLinearRow(std::span<const int> columns, std::span<const double> values, double lower,
                         double upper, v1::LinearRows& rows) {
  if (rows.starts().empty()) rows.add_starts(0);
  rows.mutable_columns()->Add(columns.begin(), columns.end());
  rows.mutable_values()->Add(values.begin(), values.end());
  rows.add_starts(rows.columns_size());
  rows.add_lower(lower);
  rows.add_upper(upper);
}

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_MODEL_PARTS_H_
