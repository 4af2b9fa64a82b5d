// A covariance matrix C, and the log determinants of its principal submatrices.
//
// Cholesky's method factors k rows exactly, once each correlation is changed by k + 1 roundings.
// That moves the log determinant by at most k (k + 1) roundings times the trace of the inverse
// of those rows' correlation matrix, which only grows with the rows.

#ifndef CORNERCUT_CORE_FUNCTIONS_ENTROPY_COVARIANCE_H_
#define CORNERCUT_CORE_FUNCTIONS_ENTROPY_COVARIANCE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "core/base/control.h"
#include "core/base/rounding.h"
#include "core/kernels/matrix.h"

namespace cornercut::core {

class Covariance {
 public:
  static absl::StatusOr<Covariance> Make(int32_t size, std::span<const double> values);

  size_t size() const { return size_; }
  std::span<const double> values() const { return values_; }
  double operator()(size_t i, size_t j) const { return values_[i * size_ + j]; }

  // What the variable gains in any set lies between these.
  double LeastGain(size_t j) const;
  double MostGain(size_t j) const;

  // Bounds the error in a sum of up to `count` successive gains.
  double ChainError(size_t count) const;

  // The upper triangle R with R^T R = the `members`' submatrix. False if it fails or is stopped.
  bool Factor(std::span<const int32_t> members, const Control& control, PaddedMatrix& upper) const;

  // With more digits if doubles do not reach `accuracy`. NaN if it fails or is stopped.
  Estimate LogDeterminant(std::span<const int32_t> members, double accuracy,
                          const Control& control) const;

 private:
  double InverseTrace(std::span<const int32_t> members, const PaddedMatrix& inverse) const;
  double WideLogDeterminant(std::span<const int32_t> members, const Control& control) const;

  size_t size_ = 0;
  std::vector<double> values_;
  // At least that of the inverse of the whole correlation matrix.
  double inverse_trace_ = 0;
  // The largest magnitude of any gain.
  double steepest_ = 0;
};

// Reads only the upper triangle.
PaddedMatrix InvertUpper(const PaddedMatrix& upper);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_FUNCTIONS_ENTROPY_COVARIANCE_H_
