#include "client/adapters/glpk_model.h"

#include <cmath>
#include <span>

#include "client/adapters/model_parts.h"

namespace cornercut::adapters {

v1::Model DescribeGlpkModel(glp_prob* problem) {
  const int count = glp_get_num_cols(problem);
  v1::Model model;
  model.add_lower_bounds(0);
  model.add_upper_bounds(0);
  std::vector<double> values(count + 1);
  for (int column = 1; column <= count; ++column) {
    model.add_lower_bounds(glp_get_col_lb(problem, column));
    model.add_upper_bounds(glp_get_col_ub(problem, column));
    values[column] = glp_get_obj_coef(problem, column);
    if (glp_get_col_kind(problem, column) != GLP_CV) model.add_integer_columns(column);
  }
  SetLinearObjective(values, glp_get_obj_coef(problem, 0), model);
  model.set_maximize(glp_get_obj_dir(problem) == GLP_MAX);
  std::vector<int> columns(count + 1);
  for (int row = 1; row <= glp_get_num_rows(problem); ++row) {
    const int length = glp_get_mat_row(problem, row, columns.data(), values.data());
    AddLinearRow(std::span(columns).subspan(1, length), std::span(values).subspan(1, length),
                 glp_get_row_lb(problem, row), glp_get_row_ub(problem, row), *model.mutable_rows());
  }
  return model;
}

std::optional<double> GlpkBestValue(glp_prob* problem) {
  const int status = glp_mip_status(problem);
  if (status != GLP_FEAS && status != GLP_OPT) return std::nullopt;
  return glp_mip_obj_val(problem);
}

std::vector<double> GlpkBestSolution(glp_prob* problem) {
  std::vector<double> values = {0};
  for (int column = 1; column <= glp_get_num_cols(problem); ++column)
    values.push_back(glp_mip_col_val(problem, column));
  return values;
}

// GLPK checks only that a solution is integer. This is its LP's default tolerance.
void GlpkView::Offer(const v1::Solution& solution) {
  const auto within = [](double value, double lower, double upper) {
    const double slack = 1e-7 * (1 + 1e-3 * std::abs(value));
    return value >= lower - slack && value <= upper + slack;
  };
  if (solution.values_size() != model_.lower_bounds_size()) return;
  for (int column = 1; column < solution.values_size(); ++column) {
    if (!within(solution.values(column), model_.lower_bounds(column), model_.upper_bounds(column)))
      return;
  }
  const v1::LinearRows& rows = model_.rows();
  for (int row = 0; row < rows.lower_size(); ++row) {
    double activity = 0;
    for (int k = rows.starts(row); k < rows.starts(row + 1); ++k)
      activity += rows.values(k) * solution.values(rows.columns(k));
    if (!within(activity, rows.lower(row), rows.upper(row))) return;
  }
  glp_ios_heur_sol(tree_, solution.values().data());
}

}  // namespace cornercut::adapters
