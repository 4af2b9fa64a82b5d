#include "cornercut/separator.h"
#include "examples/other_solver/routes.h"

namespace example {

std::optional<DenseCut> CutThroughRelaxation(const OsiClpSolverInterface& lp,
                                             const std::shared_ptr<cornercut::Client>& client,
                                             const cornercut::v1::Function& function,
                                             const std::vector<int>& x, int t) {
  // Once per solve.
  cornercut::SeparatorOptions options;
  options.cuts.add_families(cornercut::v1::FAMILY_ENVELOPE);
  cornercut::Separator separator(client, options);
  separator.AddConstraint(function, x, t);

  // In the solver's callback.
  const auto describe = [&](cornercut::v1::Relaxation& relaxation, bool with_basis) {
    for (int j = 0; j < lp.getNumCols(); ++j) {
      relaxation.add_point(lp.getColSolution()[j]);
      relaxation.add_lower_bounds(lp.getColLower()[j]);
      relaxation.add_upper_bounds(lp.getColUpper()[j]);
    }
    if (!with_basis) return;
    cornercut::v1::Basis& basis = *relaxation.mutable_basis();
    for (int j = 0; j < lp.getNumCols(); ++j) {
      if (lp.getModelPtr()->getColumnStatus(j) != ClpSimplex::basic) basis.add_nonbasic_columns(j);
    }
    basis.add_row_starts(0);
    for (int i = 0; i < lp.getNumRows(); ++i) {
      if (lp.getModelPtr()->getRowStatus(i) == ClpSimplex::basic) continue;
      const CoinShallowPackedVector row = lp.getMatrixByRow()->getVector(i);
      for (int k = 0; k < row.getNumElements(); ++k) {
        basis.add_row_columns(row.getIndices()[k]);
        basis.add_row_values(row.getElements()[k]);
      }
      basis.add_row_starts(basis.row_columns_size());
      basis.add_row_lower(lp.getRowLower()[i]);
      basis.add_row_upper(lp.getRowUpper()[i]);
    }
  };
  const std::vector<cornercut::v1::Row> rows =
      separator.Separate({.depth = 0, .round = 0, .objective = lp.getObjValue()}, describe);
  if (rows.empty()) return std::nullopt;

  DenseCut cut = {std::vector<double>(lp.getNumCols(), 0.0), rows[0].lower_bound()};
  for (int k = 0; k < rows[0].columns_size(); ++k) {
    cut.coefficients[rows[0].columns(k)] = rows[0].coefficients(k);
  }
  return cut;
}

}  // namespace example
