// Double-precision kernels on dense arrays, which need no alignment or padding.

#ifndef CORNERCUT_CORE_KERNELS_DENSE_H_
#define CORNERCUT_CORE_KERNELS_DENSE_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/base/control.h"

namespace cornercut::core {

// y += factor * x.
void AddMultipleOf(size_t count, double factor, const double* x, double* y);

// These two take a matrix of `rows` rows of `stride` entries, a multiple of kMaxLanes.
// sum = the sum of factors[i] * (row i).
void CombineRows(size_t rows, size_t stride, const double* factors, const double* matrix,
                 double* sum);
// Adds factors[i] * x to each row i.
void AddOuterProduct(size_t rows, size_t stride, const double* factors, const double* x,
                     double* matrix);

// y[k] += x[places[k]].
void AddGathered(size_t count, const double* x, const int64_t* places, double* y);

// best = max(low, high), and sets bit k of `high_wins` if high[k] > low[k]. `best` may
// be `low`. `high_wins` has room for whole bytes and 8 more.
void ChooseLarger(size_t count, const double* low, const double* high, double* best,
                  uint8_t* high_wins);

// Each column's largest entry among `rows`, each less its offset. The matrix and `best` must have
// room for one more vector at their ends.
void MaxOverRows(size_t width, const double* matrix, std::span<const int32_t> rows,
                 const double* offsets, double* best);

// Whether Cholesky's method finds only positive pivots in the symmetric matrix, whose
// upper triangle it reads and overwrites. Rows have `stride` entries, a multiple of
// kMaxLanes, and the entries beyond `size` are zero. False if stopped.
bool FactorsAsDefinite(size_t size, size_t stride, double* matrix, const Control& control);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_DENSE_H_
