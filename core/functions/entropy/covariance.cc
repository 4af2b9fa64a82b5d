#include "core/functions/entropy/covariance.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <string>

#include "absl/strings/str_cat.h"
#include "core/base/validate.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// Beyond this the first-order bounds on the error do not hold.
constexpr double kMostFactorError = 0.05;

double FactorError(size_t count, double inverse_trace, double epsilon = kEpsilon) {
  return static_cast<double>(count * (count + 4)) * epsilon * inverse_trace;
}

absl::Status BadCovariance(const std::string& cause) {
  return absl::InvalidArgumentError("entropy.covariance " + cause);
}

}  // namespace

PaddedMatrix InvertUpper(const PaddedMatrix& upper) {
  const size_t size = upper.rows();
  PaddedMatrix inverse(size, size);
  for (size_t i = size; i-- > 0;) {
    inverse[i][i] = 1 / upper[i][i];
    for (size_t k = i + 1; k < size; ++k)
      AddMultipleOf(size - k, -upper[i][k] * inverse[i][i], inverse[k] + k, inverse[i] + k);
  }
  return inverse;
}

absl::StatusOr<Covariance> Covariance::Make(int32_t size, std::span<const double> values) {
  Covariance matrix;
  const size_t n = matrix.size_ = size;
  CORNERCUT_RETURN_IF_ERROR(
      ValidateLength("entropy.covariance", values.size(), n * n, "the square of num_variables"));
  CORNERCUT_RETURN_IF_ERROR(ValidateFinite("entropy.covariance", values));
  matrix.values_.assign(values.begin(), values.end());
  for (size_t i = 0; i < n; ++i) {
    if (!(matrix(i, i) >= 1 / kMaxMagnitude)) {
      return BadCovariance(absl::StrCat("has the variance ", matrix(i, i), " in row ", i,
                                        ": must be positive, and at least 1e-100"));
    }
    for (size_t j = 0; j < i; ++j) {
      if (std::abs(matrix(i, j) - matrix(j, i)) > 1e-9 * std::sqrt(matrix(i, i) * matrix(j, j))) {
        return BadCovariance(absl::StrCat("has ", matrix(i, j), " in row ", i, " and column ", j,
                                          ", but ", matrix(j, i), " opposite: must be symmetric"));
      }
      matrix.values_[j * n + i] = matrix(i, j);
    }
  }
  std::vector<int32_t> all(n);
  std::iota(all.begin(), all.end(), 0);
  PaddedMatrix upper;
  matrix.inverse_trace_ = matrix.Factor(all, {}, upper)
                              ? matrix.InverseTrace(all, InvertUpper(upper))
                              : std::numeric_limits<double>::infinity();
  if (!(FactorError(n, matrix.inverse_trace_) < kMostFactorError)) {
    return BadCovariance(
        "is singular, nearly so, or not positive definite: add the variance of the measuring "
        "noise to its diagonal, or leave out the variables that others determine");
  }
  for (size_t j = 0; j < n; ++j)
    matrix.steepest_ = std::max({matrix.steepest_, -matrix.LeastGain(j), matrix.MostGain(j)});
  return matrix;
}

// The margin covers the error of the inverse.
double Covariance::InverseTrace(std::span<const int32_t> members,
                                const PaddedMatrix& inverse) const {
  double trace = 0;
  for (size_t i = 0; i < members.size(); ++i) {
    const std::span<const double> row = inverse.Row(i);
    trace += (*this)(members[i], members[i]) *
             std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
  }
  return 1.1 * trace;
}

double Covariance::LeastGain(size_t j) const { return std::log((*this)(j, j) / inverse_trace_); }

double Covariance::MostGain(size_t j) const { return RoundUp(std::log((*this)(j, j))); }

double Covariance::ChainError(size_t count) const {
  return FactorError(count, inverse_trace_ + steepest_);
}

bool Covariance::Factor(std::span<const int32_t> members, const Control& control,
                        PaddedMatrix& upper) const {
  upper.Reset(members.size(), members.size());
  for (size_t i = 0; i < members.size(); ++i) {
    for (size_t j = i; j < members.size(); ++j) upper[i][j] = (*this)(members[i], members[j]);
  }
  return FactorsAsDefinite(members.size(), upper.stride(), upper[0], control);
}

Estimate Covariance::LogDeterminant(std::span<const int32_t> members, double accuracy,
                                    const Control& control) const {
  PaddedMatrix upper;
  if (!Factor(members, control, upper)) return {std::nan("")};
  const size_t count = members.size();
  double value = 0;
  for (size_t i = 0; i < count; ++i) value += 2 * std::log(upper[i][i]);
  if (ChainError(count) <= accuracy) return {value, ChainError(count)};
  const double trace = InverseTrace(members, InvertUpper(upper));
  const double of_sum = FactorError(count, steepest_);
  if (FactorError(count, trace) <= accuracy) return {value, FactorError(count, trace) + of_sum};
  // The user's decimals were rounded once.
  const double of_data = static_cast<double>(count) * kEpsilon * trace / 2;
  return {
      WideLogDeterminant(members, control),
      FactorError(count, trace, std::numeric_limits<long double>::epsilon()) + of_sum + of_data};
}

double Covariance::WideLogDeterminant(std::span<const int32_t> members,
                                      const Control& control) const {
  std::vector<std::vector<long double>> lower(members.size());
  long double value = 0;
  for (size_t i = 0; i < members.size(); ++i) {
    if (control.ShouldStop()) return std::nan("");
    for (size_t j = 0; j <= i; ++j) {
      const long double rest =
          (*this)(members[i], members[j]) -
          std::inner_product(lower[i].begin(), lower[i].end(), lower[j].begin(), 0.0L);
      lower[i].push_back(j < i ? rest / lower[j][j] : std::sqrt(rest));
    }
    value += 2 * std::log(lower[i][i]);
  }
  return static_cast<double>(value);
}

}  // namespace cornercut::core
