// Writes a linear expression of the LP's columns as a combination of the
// nonbasic rows and columns:
//
//   expression = sum_i multiplier_i * row_i + sum_j multiplier_j * column_j + residual.
//
// The nonbasic rows, restricted to the basic columns, form a square matrix that
// is nearly triangular: most product columns stand in one tight row. Peeling off
// singleton columns and rows orders it as an upper triangle with one square
// nucleus on the diagonal. Only the nucleus is factorised, by KLU. A solve visits
// just the triangular rows that it needs.

#ifndef CORNERCUT_CORE_RELAXATION_BASIS_SOLVER_H_
#define CORNERCUT_CORE_RELAXATION_BASIS_SOLVER_H_

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/relaxation/relaxation.h"
#include "core/relaxation/sparse_accumulator.h"

namespace cornercut::core {

// The nonbasic rows, with repeated columns merged and zeros dropped.
struct SparseRows {
  int32_t size() const { return static_cast<int32_t>(starts.size()) - 1; }
  std::span<const RowEntry> operator[](int32_t row) const {
    return {entries.data() + starts[row], entries.data() + starts[row + 1]};
  }

  std::vector<int32_t> starts = {0};
  std::vector<RowEntry> entries;
};

// "Generator" i is nonbasic row i if i is less than the number of rows; the
// nonbasic columns follow in the order of the request.
struct Multiplier {
  int32_t generator;
  double value;
};

class BasisSolver {
 public:
  BasisSolver();
  ~BasisSolver();

  // Returns kNone, kSingularBasis or kTooLarge. `row_sizes` and `column_sizes`
  // say how much each can vary.
  Reason Factorize(const SparseRows& rows, std::span<const int32_t> nonbasic_columns,
                   std::span<const double> row_sizes, std::span<const double> column_sizes);

  // Fills `multipliers`, and returns the size of the computed residual. A
  // multiplier whose term is no larger than `negligible` is left in the residual.
  double Solve(const LinearExpression& expression, double negligible,
               std::vector<Multiplier>& multipliers);

 private:
  struct Nucleus;

  bool Order(const SparseRows& rows);
  Reason FactorizeNucleus();
  void Eliminate(int32_t position, double multiplier, double negligible,
                 std::vector<Multiplier>& multipliers);

  // Basic columns and rows have the positions [0, size_), in elimination order.
  // Nonbasic columns have their generator numbers as positions.
  int32_t size_ = 0;
  int32_t nucleus_begin_ = 0;
  int32_t nucleus_end_ = 0;
  std::vector<int32_t> position_of_column_;
  std::vector<int32_t> row_at_;
  SparseRows ordered_;  // By position, over positions.
  std::vector<double> pivots_;
  std::vector<double> row_sizes_;
  std::vector<double> column_sizes_;
  std::unique_ptr<Nucleus> nucleus_;
  SparseAccumulator work_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_BASIS_SOLVER_H_
