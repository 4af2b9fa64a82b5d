// The maximum cut of a triangle is 2, and its first LP gives 3. Each solver must
// reach 2 with rows from cornercut.

#include <cornercut/cbc.h>
#include <cornercut/embedded.h>
#include <cornercut/glpk.h>

#include <CbcModel.hpp>
#include <OsiClpSolverInterface.hpp>
#include <cmath>
#include <cstdio>

namespace {

// Columns 0 to 2 are x, and column 3 + i is x_i * x_(i+1).
constexpr double kCosts[] = {-2, -2, -2, 2, 2, 2};
constexpr double kRowValues[] = {1, 1, -1};

bool Report(const char* solver, double objective, const cornercut::Separator& separator) {
  const int rows = static_cast<int>(separator.statistics().rows);
  std::printf("%s: cut %g, with %d rows from cornercut\n", solver, -objective, rows);
  return std::abs(objective + 2) < 1e-6 && rows > 0;
}

bool SolveWithCbc() {
  cornercut::Separator separator(cornercut::Embedded());
  OsiClpSolverInterface lp;
  for (int column = 0; column < 6; ++column) lp.addCol(0, nullptr, nullptr, 0, 1, kCosts[column]);
  for (int i = 0; i < 3; ++i) {
    const int columns[] = {i, (i + 1) % 3, 3 + i};
    lp.addRow(3, columns, kRowValues, -lp.getInfinity(), 1);
    lp.setInteger(i);
    separator.AddProduct(columns[2], {columns[0], columns[1]});
  }
  CbcModel model(lp);
  model.setLogLevel(0);
  cornercut::AttachToCbc(model, separator);
  model.branchAndBound();
  return Report("cbc", model.getObjValue(), separator);
}

bool SolveWithGlpk() {
  cornercut::Separator separator(cornercut::Embedded());
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* lp = owner.get();
  glp_term_out(GLP_OFF);
  glp_add_cols(lp, 6);
  glp_add_rows(lp, 3);
  for (int column = 1; column <= 6; ++column) {
    glp_set_col_bnds(lp, column, GLP_DB, 0, 1);
    glp_set_obj_coef(lp, column, kCosts[column - 1]);
  }
  for (int i = 1; i <= 3; ++i) {
    const int columns[] = {0, i, i % 3 + 1, 3 + i};
    const double values[] = {0, kRowValues[0], kRowValues[1], kRowValues[2]};
    glp_set_mat_row(lp, i, 3, columns, values);
    glp_set_row_bnds(lp, i, GLP_UP, 0, 1);
    glp_set_col_kind(lp, i, GLP_BV);
    separator.AddProduct(columns[3], {columns[1], columns[2]});
  }
  glp_iocp parameters;
  glp_init_iocp(&parameters);
  const cornercut::GlpkAttachment attachment(lp, parameters, separator);
  return glp_intopt(lp, &parameters) == 0 && Report("glpk", glp_mip_obj_val(lp), separator);
}

}  // namespace

int main() { return SolveWithCbc() && SolveWithGlpk() ? 0 : 1; }
