#include "core/model/frame.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/design/information_factor.h"
#include "core/functions/entropy/covariance.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// A triangle Y for which Y^T M Y is nearly I. Then for any further columns v,
//   log det(M + sum v v^T) <= constant + log det(I + sum Y^T v v^T Y).
class Whitening {
 public:
  // M is prior * I + base^T base.
  Whitening(const PaddedMatrix& base, double prior, Meter& meter) : lengths_(base.columns()) {
    const size_t size = base.columns();
    const auto square = static_cast<double>(size * size);
    InformationFactor factor(static_cast<int32_t>(size), prior);
    for (size_t row = 0; row < base.rows() && !meter.Stopped(); ++row) {
      factor.Add(base.Row(row));
      meter.Add(20 + 7 * static_cast<Work>(size) + 0.1 * square);
    }
    PaddedMatrix upper(size, size);
    for (size_t i = 0; i < size; ++i) {
      const double root = 1 / std::sqrt(factor.inverse_pivots()[i]);
      for (size_t k = i; k < size; ++k)
        upper[i][k] = k == i ? root : root * factor.upper().Row(i)[k];
    }
    triangle_ = InvertUpper(upper);
    PaddedMatrix all(size + base.rows(), size), white;
    for (size_t i = 0; i < size; ++i) {
      lengths_[i] = Length(triangle_.Row(i));
      constant_ = AddUp(constant_, RoundUp(-2 * std::log(triangle_[i][i])));
      all[i][i] = std::sqrt(prior);
    }
    std::copy_n(base[0], base.rows() * base.stride(), all[size]);
    excess_ = 3 * Length(Apply(all, white, meter)) + DistanceFromOrthonormal(white);
    constant_ = AddUp(constant_, static_cast<double>(size) * excess_);
    meter.Add(6 * square + ProductWork(square * static_cast<double>(all.rows() + size)));
  }

  bool ok() const { return excess_ < 0.5 && std::isfinite(constant_); }
  double constant() const { return constant_; }
  // Y^T M Y is at most 1 + this.
  double excess() const { return excess_; }

  // Returns a bound on the error of each row of `white`.
  std::vector<double> Apply(const PaddedMatrix& rows, PaddedMatrix& white, Meter& meter) const {
    MultiplyMatrices(rows, triangle_, white);
    const auto size = static_cast<double>(lengths_.size());
    std::vector<double> errors(rows.rows());
    for (size_t row = 0; row < rows.rows(); ++row) {
      double sum = 0;
      for (size_t i = 0; i < lengths_.size(); ++i) sum += std::abs(rows[row][i]) * lengths_[i];
      errors[row] = (size + 4) * kEpsilon * sum + kUnderflow;
    }
    meter.Add(static_cast<double>(rows.rows()) * size * (1 + 0.06 * size));
    return errors;
  }

 private:
  PaddedMatrix triangle_;
  std::vector<double> lengths_;
  double constant_ = 0;
  double excess_ = 0;
};

// Cholesky's factor of matrix - shift * I, with zeros below its diagonal.
bool FactorShifted(const PaddedMatrix& matrix, double shift, PaddedMatrix& upper, Meter& meter) {
  const size_t size = matrix.rows();
  upper = matrix;
  for (size_t i = 0; i < size; ++i) upper[i][i] -= shift;
  meter.Add(static_cast<Work>(size * (1200 + 40 * size + size * size)) / 40);
  if (!FactorsAsDefinite(size, upper.stride(), upper[0], meter.control())) return false;
  for (size_t i = 0; i < size; ++i) std::fill_n(upper[i], i, 0.0);
  return true;
}

// Of upper^T upper, from above, by inverse iteration.
double LeastEigenvalue(const PaddedMatrix& upper, Meter& meter) {
  constexpr int kRounds = 8;
  const size_t size = upper.rows();
  const PaddedMatrix lower = upper.Transposed();
  std::vector<double> v(size);
  for (size_t i = 0; i < size; ++i) v[i] = (i % 3 == 1 ? -1 : 0.7) / upper[i][i];
  for (int round = 0; round < kRounds; ++round) {
    const double scale = 1 / Length(v);
    for (double& entry : v) entry *= scale;
    for (size_t i = 0; i < size; ++i)
      AddMultipleOf(size - i - 1, -(v[i] /= upper[i][i]), upper[i] + i + 1, v.data() + i + 1);
    for (size_t i = size; i-- > 0;) AddMultipleOf(i, -(v[i] /= upper[i][i]), lower[i], v.data());
  }
  meter.Add(static_cast<Work>(kRounds * size * (75 + size)) / 3);
  return 1 / Length(v);
}

// `by_column` has an item for each column of `frame`. The result has the items of `frame`, with
// `sign` times their slopes added.
Frame Regroup(Frame by_column, const Frame& frame, double sign) {
  std::vector<double> slopes(frame.items());
  for (size_t j = 0; j < slopes.size(); ++j) {
    slopes[j] = sign * frame.slopes[j];
    for (size_t column = frame.starts[j]; column < frame.starts[j + 1]; ++column)
      slopes[j] = AddUp(slopes[j], by_column.slopes[column]);
  }
  return {AddUp(by_column.constant, frame.constant), std::move(slopes), frame.starts,
          std::move(by_column.columns)};
}

// For a kernel with entries of at most 1, and only `rank` eigenvalues that are not small.
Frame FrameOfLowRank(const PaddedMatrix& kernel, size_t rank, Meter& meter) {
  const size_t size = kernel.rows();
  PaddedMatrix vectors = kernel, product;
  std::vector<double> values(size);
  Diagonalize(vectors, values);
  Frame frame = {.slopes = {}, .columns = {size, rank}};
  for (size_t i = 0; i < size; ++i) {
    for (size_t k = 0; k < rank; ++k)
      frame.columns[i][k] = vectors[i][k] * std::sqrt(std::max(values[k], 0.0));
  }
  MultiplyMatrices(frame.columns, frame.columns.Transposed(), product);
  std::vector<double> misses(size);
  for (size_t i = 0; i < size; ++i) {
    AddMultipleOf(size, -1, kernel[i], product[i]);
    misses[i] = Length(product.Row(i));
  }
  const double rest = 1.01 * Length(misses) + static_cast<double>(size * (size + 8)) * kEpsilon;
  for (size_t i = 0; i < size; ++i) {
    for (size_t k = 0; k < rank; ++k) frame.columns[i][k] /= std::sqrt(rest);
  }
  frame.slopes.assign(size, RoundUp(std::log(rest)));
  meter.Add(2 * EigenWork(static_cast<double>(size)));
  return frame;
}

}  // namespace

double Length(std::span<const double> v) {
  return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), kUnderflow));
}

double DistanceFromOrthonormal(const PaddedMatrix& a) {
  PaddedMatrix product;
  MultiplyTransposed(a, a, product);
  double largest = 0;
  for (size_t i = 0; i < product.rows(); ++i) {
    product[i][i] -= 1;
    double sum = 0;
    for (const double entry : product.Row(i)) sum += std::abs(entry);
    if (!(sum < 0.1)) return HUGE_VAL;
    largest = std::max(largest, sum);
  }
  return 1.01 * largest + static_cast<double>((a.rows() + 2) * a.columns()) * kEpsilon;
}

std::optional<Frame> Condition(const Frame& frame, double prior, std::span<const double> weights,
                               std::span<const int32_t> kept, Meter& meter) {
  const size_t size = frame.dimension();
  Frame result = {.constant = frame.constant, .slopes = {}, .columns = {}};
  for (const int32_t j : kept) {
    result.slopes.push_back(frame.slopes[j]);
    result.starts.push_back(result.starts.back() + frame.width(j));
  }
  PaddedMatrix rows(result.starts.back(), size);
  for (size_t k = 0; k < kept.size(); ++k) {
    std::copy_n(frame.columns[frame.starts[kept[k]]], result.width(k) * rows.stride(),
                rows[result.starts[k]]);
  }
  size_t count = 0;
  for (size_t j = 0; j < frame.items(); ++j) count += weights[j] > 0 ? frame.width(j) : 0;
  meter.Add(static_cast<Work>(600 + 4 * frame.items() + rows.rows() * size) / 2);
  if (count == 0 && prior == 1) {
    result.columns = std::move(rows);
    return result;
  }

  PaddedMatrix base(count, size);
  for (size_t j = 0, row = 0; j < frame.items(); ++j) {
    for (size_t k = 0; weights[j] > 0 && k < frame.width(j); ++k)
      AddMultipleOf(size, std::sqrt(weights[j]), frame.columns[frame.starts[j] + k], base[row++]);
  }
  const Whitening whitening(base, prior, meter);
  if (!whitening.ok()) return std::nullopt;
  const std::vector<double> errors = whitening.Apply(rows, result.columns, meter);
  result.constant = AddUp(result.constant, whitening.constant());
  for (size_t k = 0; k < kept.size(); ++k) {
    for (size_t row = result.starts[k]; row < result.starts[k + 1]; ++row)
      result.slopes[k] = AddUp(result.slopes[k], errors[row]);
  }
  return result;
}

std::optional<Frame> FrameOfKernel(const PaddedMatrix& matrix, double rounding, Meter& meter) {
  const size_t size = matrix.rows();
  double shift = 0;
  for (size_t i = 0; i < size; ++i) shift = std::max(shift, 1e-11 * matrix[i][i]);
  // If the matrix is nearly singular, a larger one takes its place.
  PaddedMatrix upper, trial;
  if (!FactorShifted(matrix, -shift, upper, meter)) return std::nullopt;
  const double least = LeastEigenvalue(upper, meter) - shift;
  for (const double share : {0.99, 0.95, 0.85, 0.7, 0.4, 0.1}) {
    if (!(share * least > shift) || !FactorShifted(matrix, share * least, trial, meter)) continue;
    shift = share * least;
    upper = std::move(trial);
    break;
  }
  Frame frame = {.slopes = std::vector<double>(size), .columns = upper.Transposed()};
  const auto count = static_cast<double>(size);
  const double error = count * (rounding + (count + 12) * kEpsilon / 2) / shift;
  const double scale = 1 / std::sqrt(shift);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i <= j; ++i) frame.columns[j][i] *= scale;
    frame.slopes[j] = AddUp(RoundUp(std::log(shift)), 1.01 * error * (matrix[j][j] + shift));
    frame.starts.push_back(j + 1);
  }
  return frame;
}

std::optional<Frame> Refactor(const Frame& frame, Meter& meter) {
  PaddedMatrix kernel;
  MultiplyMatrices(frame.columns, frame.columns.Transposed(), kernel);
  for (size_t i = 0; i < kernel.rows(); ++i) kernel[i][i] += 1;
  const auto size = static_cast<double>(frame.dimension());
  const auto count = static_cast<double>(kernel.rows());
  meter.Add(count * size + ProductWork(count * count * size));
  std::optional<Frame> by_column = FrameOfKernel(kernel, (size + 2) * kEpsilon / 2, meter);
  if (!by_column.has_value()) return std::nullopt;
  return Regroup(*std::move(by_column), frame, 1);
}

// With W the columns whitened by them all, leaving out some loses log det(I - W W^T) on those.
std::optional<Frame> Complement(const Frame& frame, Meter& meter) {
  const Whitening whitening(frame.columns, 1, meter);
  if (!whitening.ok()) return std::nullopt;
  PaddedMatrix white, kernel;
  const double error = Length(whitening.Apply(frame.columns, white, meter));
  if (!(error < 0.1)) return std::nullopt;
  MultiplyMatrices(white, white.Transposed(), kernel);
  const size_t count = kernel.rows();
  const size_t size = frame.dimension();
  const double diagonal =
      1 + whitening.excess() + 3 * error + static_cast<double>((size + 4) * size) * kEpsilon;
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = 0; j < count; ++j) kernel[i][j] = (i == j ? diagonal : 0) - kernel[i][j];
  }
  std::optional<Frame> by_column =
      count > size ? FrameOfLowRank(kernel, count - size, meter) : FrameOfKernel(kernel, 0, meter);
  if (!by_column.has_value()) return std::nullopt;
  by_column->constant = whitening.constant();
  for (const double slope : frame.slopes) by_column->constant = AddUp(by_column->constant, slope);
  return Regroup(*std::move(by_column), frame, -1);
}

}  // namespace cornercut::core
