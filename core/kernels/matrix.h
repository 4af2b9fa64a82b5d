// Small dense matrices of doubles, their products and their eigenvectors.

#ifndef CORNERCUT_CORE_KERNELS_MATRIX_H_
#define CORNERCUT_CORE_KERNELS_MATRIX_H_

#include <cstddef>
#include <span>

#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

// Each row is stored in whole vectors, padded with zeros.
class PaddedMatrix {
 public:
  PaddedMatrix() = default;
  PaddedMatrix(size_t rows, size_t columns) { Reset(rows, columns); }

  // Fills it with zeros.
  void Reset(size_t rows, size_t columns) {
    rows_ = rows;
    columns_ = columns;
    values_.assign(rows * stride(), 0.0);
  }

  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  size_t stride() const { return PadToLanes(columns_); }
  size_t ByteSize() const { return values_.capacity() * sizeof(double); }
  std::span<const double> values() const { return values_; }
  double* operator[](size_t row) { return values_.data() + row * stride(); }
  const double* operator[](size_t row) const { return values_.data() + row * stride(); }
  std::span<const double> Row(size_t row) const { return {(*this)[row], columns_}; }

  PaddedMatrix Transposed() const {
    PaddedMatrix result(columns_, rows_);
    for (size_t i = 0; i < rows_; ++i) {
      for (size_t j = 0; j < columns_; ++j) result[j][i] = (*this)[i][j];
    }
    return result;
  }

 private:
  size_t rows_ = 0;
  size_t columns_ = 0;
  AlignedVector values_;
};

// product = a b, and product = a^T b.
void MultiplyMatrices(const PaddedMatrix& a, const PaddedMatrix& b, PaddedMatrix& product);
void MultiplyTransposed(const PaddedMatrix& a, const PaddedMatrix& b, PaddedMatrix& product);

// sums[i] = the sum over k of weights[k] * matrix[i][k]^2. `weights` is padded like a row.
void WeighSquares(const PaddedMatrix& matrix, const double* weights, double* sums);

// Replaces a symmetric matrix by its eigenvectors, as columns, and sets their `values`, falling.
// The vectors are orthonormal up to rounding, but are eigenvectors only to about seven digits.
void Diagonalize(PaddedMatrix& matrix, std::span<double> values);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_MATRIX_H_
