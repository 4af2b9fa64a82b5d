// Picks three of seven points for fitting a parabola, by D-optimal design, with
// GLPK and the embedded engine. The best are the two ends and the middle.

#include <glpk.h>

#include <iostream>
#include <vector>

#include "cornercut/embedded.h"
#include "cornercut/glpk.h"

int main() {
  glp_prob* problem = glp_create_prob();
  std::vector<int> x;
  std::vector<double> vectors;
  const int budget = glp_add_rows(problem, 1);
  glp_set_row_bnds(problem, budget, GLP_FX, 3, 3);
  for (const double point : {-3, -2, -1, 0, 1, 2, 3}) {
    x.push_back(glp_add_cols(problem, 1));
    glp_set_col_kind(problem, x.back(), GLP_BV);
    const int rows[] = {0, budget};
    const double ones[] = {0, 1};
    glp_set_mat_col(problem, x.back(), 1, rows, ones);
    vectors.insert(vectors.end(), {1, point, point * point});
  }
  // No row ties t to x, so it needs a bound for the first LP.
  const int t = glp_add_cols(problem, 1);
  glp_set_col_bnds(problem, t, GLP_DB, -100, 100);
  glp_set_obj_coef(problem, t, 1);
  glp_set_obj_dir(problem, GLP_MAX);
  glp_iocp parameters;
  glp_init_iocp(&parameters);
  parameters.msg_lev = GLP_MSG_ERR;

  cornercut::Separator separator(cornercut::Embedded());
  separator.AddConstraint(cornercut::DOptimal(3, vectors), x, t);
  const cornercut::GlpkAttachment attachment(problem, parameters, separator, {.lazy = true});
  const bool solved = glp_intopt(problem, &parameters) == 0;

  std::cout << "points";
  for (const int column : x) {
    if (glp_mip_col_val(problem, column) > 0.5) std::cout << ' ' << column - 4;
  }
  std::cout << '\n';
  glp_delete_prob(problem);
  return solved ? 0 : 1;
}
