// Vector kernels on one upper triangular matrix.

#ifndef CORNERCUT_CORE_KERNELS_TRIANGLE_H_
#define CORNERCUT_CORE_KERNELS_TRIANGLE_H_

#include <cstddef>

#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

// Zero at first. Each row is stored in whole vectors, padded with zeros.
class UpperTriangle {
 public:
  explicit UpperTriangle(size_t size)
      : size_(size), padded_(PadToLanes(size)), values_(padded_ * (padded_ + kMaxLanes) / 2, 0.0) {}

  size_t size() const { return size_; }
  size_t padded_size() const { return padded_; }

  // The first column that row i stores.
  static size_t FirstColumn(size_t i) { return i / kMaxLanes * kMaxLanes; }

  // Indexed by column.
  double* Row(size_t i) { return values_.data() + Offset(i); }
  const double* Row(size_t i) const { return values_.data() + Offset(i); }

 private:
  size_t Offset(size_t i) const {
    const size_t first = FirstColumn(i);
    return first * (2 * padded_ - first + kMaxLanes) / 2 + (i - first) * (padded_ - first) - first;
  }

  size_t size_;
  size_t padded_;
  AlignedVector values_;
};

// Adds weight * v v^T to U^T D U, and returns the factor by which its determinant
// grows. `v` is aligned, padded with zeros, and used up. See InformationFactor.
double RotateIn(double weight, double* v, double* inverse_pivots, UpperTriangle& upper);

// product = sum over k >= first of v[k] * (row k). `product` is aligned and padded.
void MultiplyUpper(const double* v, size_t first, const UpperTriangle& upper, double* product);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_TRIANGLE_H_
