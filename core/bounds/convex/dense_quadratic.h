// A quadratic program at a node, as constant + linear . x - x^T A x / 2 + diagonal . x / 2. A has
// the negated products off its diagonal, so at binary points this is the objective whatever the
// diagonal is.

#ifndef CORNERCUT_CORE_BOUNDS_CONVEX_DENSE_QUADRATIC_H_
#define CORNERCUT_CORE_BOUNDS_CONVEX_DENSE_QUADRATIC_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

struct DenseQuadratic {
  // Over the variables that `fixings` leaves free, and the linear rows that can still bind.
  DenseQuadratic(const Program& program, std::span<const Fixing> fixings, Meter& meter);

  size_t count() const { return variables.size(); }
  size_t ByteSize() const {
    return 8 * matrix.size() + 16 * num_entries + 60 * count() + 40 * rows.size();
  }
  // The penalty that adds a small share of `curvature` to that of each of the row's variables.
  double Penalty(size_t row, double curvature) const { return 0.05 * curvature / rows[row].square; }

  struct Entry {
    int32_t row;
    double coefficient;
  };
  struct Row {
    // The price that an augmented Lagrangian has at this activity.
    double Pressure(double price, double penalty, double activity) const {
      const double above = price + penalty * (activity - sides.upper);
      const double below = price + penalty * (activity - sides.lower);
      return above > 0 ? above : below < 0 ? below : 0;
    }

    // Of the program's.
    int32_t number;
    Interval sides;
    // Of the coefficients: the mean square, and the sum of the magnitudes.
    double square;
    double size;
  };

  // The program's, increasing.
  std::vector<int32_t> variables;
  // A, with zeros on its diagonal.
  std::vector<double> matrix;
  std::vector<double> diagonal;
  std::vector<double> linear;
  double constant = 0;
  // Of the objective's parts.
  double size = 0;
  // No number here is a sum of more than this many.
  size_t summands = 0;
  std::vector<Row> rows;
  // By variable.
  std::vector<std::vector<Entry>> entries;
  size_t num_entries = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_CONVEX_DENSE_QUADRATIC_H_
