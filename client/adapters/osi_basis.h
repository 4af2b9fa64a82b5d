// Reports the basis of an LP solver behind COIN-OR's Osi interface.

#ifndef CORNERCUT_CLIENT_ADAPTERS_OSI_BASIS_H_
#define CORNERCUT_CLIENT_ADAPTERS_OSI_BASIS_H_

#include <CoinPackedMatrix.hpp>
#include <CoinWarmStartBasis.hpp>
#include <OsiSolverInterface.hpp>
#include <memory>

#include "cornercut/v1/relaxation.pb.h"

namespace cornercut::adapters {

// Rows from `first_local_row` on are marked local. Sets nothing if the solver has no basis.
inline void DescribeOsiBasis(const OsiSolverInterface& solver, int first_local_row,
                             v1::Relaxation& lp) {
  const std::unique_ptr<CoinWarmStart> start(solver.getWarmStart());
  const auto* status = dynamic_cast<const CoinWarmStartBasis*>(start.get());
  if (status == nullptr || status->getNumStructural() != solver.getNumCols() ||
      status->getNumArtificial() != solver.getNumRows()) {
    return;
  }
  v1::Basis& basis = *lp.mutable_basis();
  for (int column = 0; column < solver.getNumCols(); ++column) {
    if (status->getStructStatus(column) != CoinWarmStartBasis::basic) {
      basis.add_nonbasic_columns(column);
    }
  }
  const CoinPackedMatrix& matrix = *solver.getMatrixByRow();
  const double* lower = solver.getRowLower();
  const double* upper = solver.getRowUpper();
  basis.add_row_starts(0);
  for (int row = 0; row < status->getNumArtificial(); ++row) {
    if (status->getArtifStatus(row) == CoinWarmStartBasis::basic) continue;
    if (row >= first_local_row) basis.add_local_rows(basis.row_lower_size());
    for (CoinBigIndex k = matrix.getVectorFirst(row); k < matrix.getVectorLast(row); ++k) {
      basis.add_row_columns(matrix.getIndices()[k]);
      basis.add_row_values(matrix.getElements()[k]);
    }
    basis.add_row_starts(basis.row_columns_size());
    basis.add_row_lower(lower[row]);
    basis.add_row_upper(upper[row]);
  }
}

}  // namespace cornercut::adapters

#endif  // CORNERCUT_CLIENT_ADAPTERS_OSI_BASIS_H_
