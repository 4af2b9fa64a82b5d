// Loads a linear model into GLPK, which numbers its columns from 1.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_MODEL_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_MODEL_H_

#include <glpk.h>

#include <cmath>
#include <memory>
#include <vector>

#include "client/solve/solvers/linear_model.h"

namespace cornercut::solve {

using GlpkProblem = std::unique_ptr<glp_prob, decltype(&glp_delete_prob)>;

inline int GlpkBoundType(double lower, double upper) {
  if (std::isinf(lower)) return std::isinf(upper) ? GLP_FR : GLP_UP;
  return std::isinf(upper) ? GLP_LO : lower == upper ? GLP_FX : GLP_DB;
}

inline GlpkProblem LoadGlpk(const LinearModel& model) {
  GlpkProblem problem(glp_create_prob(), glp_delete_prob);
  for (const LinearModel::Column& column : model.columns) {
    const int j = glp_add_cols(problem.get(), 1);
    glp_set_col_bnds(problem.get(), j, GlpkBoundType(column.lower, column.upper), column.lower,
                     column.upper);
    glp_set_obj_coef(problem.get(), j, column.cost);
    if (column.integer) glp_set_col_kind(problem.get(), j, GLP_IV);
  }
  for (const LinearModel::Row& row : model.rows) {
    std::vector<int> columns = {0};
    std::vector<double> values = {0};
    for (const int column : row.columns) columns.push_back(column + 1);
    values.insert(values.end(), row.values.begin(), row.values.end());
    const int i = glp_add_rows(problem.get(), 1);
    glp_set_mat_row(problem.get(), i, static_cast<int>(row.columns.size()), columns.data(),
                    values.data());
    glp_set_row_bnds(problem.get(), i, GlpkBoundType(row.lower, row.upper), row.lower, row.upper);
  }
  return problem;
}

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_MODEL_H_
