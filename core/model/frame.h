// The one form in which the search sees a design or an entropy. For whole y >= 0, a frame's value
// is
//   constant + slopes . y + log det(I + sum over items j of y_j F_j F_j^T).
// Each function here gives a frame that is at least what it stands for, rounding included. The
// last part moves by no more than a column does, so a column's error goes into its slope.

#ifndef CORNERCUT_CORE_MODEL_FRAME_H_
#define CORNERCUT_CORE_MODEL_FRAME_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/kernels/matrix.h"

namespace cornercut::core {

struct Frame {
  size_t items() const { return slopes.size(); }
  size_t dimension() const { return columns.columns(); }
  size_t width(size_t item) const { return starts[item + 1] - starts[item]; }
  size_t ByteSize() const { return columns.ByteSize() + 16 * items(); }

  double constant = 0;
  std::vector<double> slopes;
  // Item j owns the rows of `columns` from starts[j] up to starts[j + 1].
  std::vector<size_t> starts = {0};
  PaddedMatrix columns;
};

// The `kept` items of `frame`, with `prior` times I in place of I, and with each item's columns
// added `weights` times beforehand. The weights earn no slopes. Nothing if it fails or is stopped.
std::optional<Frame> Condition(const Frame& frame, double prior, std::span<const double> weights,
                               std::span<const int32_t> kept, Meter& meter);

// For y of 0 and 1: the log determinant of a principal submatrix, with an item for each row. Each
// entry of `matrix` is within `rounding` of the truth, as a correlation. The multiple of I that is
// split off is nearly the largest possible, since that makes the frame's relaxation tightest.
std::optional<Frame> FrameOfKernel(const PaddedMatrix& matrix, double rounding, Meter& meter);

// For y of 0 and 1: the same in as many dimensions as it has columns.
std::optional<Frame> Refactor(const Frame& frame, Meter& meter);

// For y of 0 and 1: the same as a function of 1 - y (Anstreicher, Fampa, Lee and Williams). With
// more columns than dimensions, the result has as many dimensions as they differ by.
std::optional<Frame> Complement(const Frame& frame, Meter& meter);

// Never 0.
double Length(std::span<const double> v);

// Bounds the norm of A^T A - I. Infinite if that is not small.
double DistanceFromOrthonormal(const PaddedMatrix& a);

// Of a product with so many multiplications, and of Diagonalize.
inline Work ProductWork(double multiplications) { return 100 + 0.06 * multiplications; }
inline Work EigenWork(double size) { return 300 + size * size * (14 + 0.15 * size); }

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_FRAME_H_
