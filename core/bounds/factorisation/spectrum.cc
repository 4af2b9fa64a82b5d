#include "core/bounds/factorisation/spectrum.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/rounding.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

double RateCost(double rate) { return rate - 1 - std::log(rate); }

std::vector<double> SquaredLengths(const Frame& frame) {
  std::vector<double> squares(frame.columns.rows());
  WeighSquares(frame.columns, std::vector<double>(frame.columns.stride(), 1).data(),
               squares.data());
  return squares;
}

}  // namespace

void Spectrum::Evaluate(const Frame& frame, std::span<const double> y, Meter& meter) {
  const size_t size = frame.dimension();
  size_t used = 0;
  for (size_t j = 0; j < y.size(); ++j) used += y[j] > 0 ? frame.width(j) : 0;
  scaled_.Reset(used, size);
  double places = 0;
  for (size_t j = 0, row = 0; j < y.size(); ++j) {
    const double root = std::sqrt(y[j]);
    for (size_t column = frame.starts[j]; y[j] > 0 && column < frame.starts[j + 1]; ++column) {
      AddMultipleOf(scaled_.stride(), root, frame.columns[column], scaled_[row++]);
      places += y[j];
    }
  }
  MultiplyTransposed(scaled_, scaled_, basis_);
  rates_.assign(basis_.stride(), 0);
  Diagonalize(basis_, rates_);

  // The sums of the eigenvalues from each place on.
  std::vector<double> tails(size + 1);
  for (size_t i = size; i-- > 0;) tails[i] = tails[i + 1] + (rates_[i] = std::max(rates_[i], 0.0));
  size_t top = 0;
  while (top < size && places > 1 && rates_[top] * places > tails[top]) {
    ++top;
    --places;
  }
  const double level = places > 0 ? 1 / (1 + tails[top] / places) : 1;
  const double level_cost = RateCost(level);
  tangent_.constant = frame.constant;
  for (size_t i = 0; i < size; ++i) {
    rates_[i] = i < top ? std::min(1 / (1 + rates_[i]), level) : level;
    if (i < top) tangent_.constant += RateCost(rates_[i]) - level_cost;
  }
  steepest_ = size > 0 ? RateCost(rates_[0]) : 0;

  MultiplyMatrices(frame.columns, basis_, turned_);
  squares_.resize(turned_.rows());
  WeighSquares(turned_, rates_.data(), squares_.data());
  tangent_.slopes.resize(y.size());
  leverages_.resize(y.size());
  for (size_t j = 0; j < y.size(); ++j) {
    leverages_[j] = std::accumulate(squares_.data() + frame.starts[j],
                                    squares_.data() + frame.starts[j + 1], 0.0);
    tangent_.slopes[j] =
        frame.slopes[j] + static_cast<double>(frame.width(j)) * level_cost + leverages_[j];
  }
  meter.Add(Cost(static_cast<double>(turned_.rows()), static_cast<double>(size)));
}

Overestimator Spectrum::Certify(const Frame& frame, Meter& meter) const {
  const auto size = static_cast<double>(frame.dimension());
  const double rounding = (size + 8) * kEpsilon;
  Overestimator bound = tangent_;
  bound.constant += 3 * size * DistanceFromOrthonormal(basis_) +
                    rounding * (std::abs(frame.constant) + 2 * size * (2 + steepest_));
  const std::vector<double> squares = SquaredLengths(frame);
  for (size_t j = 0; j < frame.items(); ++j) {
    const auto width = static_cast<double>(frame.width(j));
    double turning = 0;
    for (size_t column = frame.starts[j]; column < frame.starts[j + 1]; ++column)
      turning += std::sqrt(size * squares[column]);
    bound.slopes[j] += (rounding + width * kEpsilon) * (turning + std::abs(frame.slopes[j]) +
                                                        width * (2 + steepest_) + leverages_[j]);
  }
  meter.Add(ProductWork(size * size * (size + 10)) + 10 * static_cast<Work>(squares.size()));
  return bound;
}

Overestimator MarginalBound(const Frame& frame, Meter& meter) {
  const std::vector<double> squares = SquaredLengths(frame);
  const double rounding = static_cast<double>(frame.dimension() + 4) * kEpsilon;
  Overestimator bound = {frame.constant, frame.slopes};
  for (size_t j = 0; j < frame.items(); ++j) {
    for (size_t column = frame.starts[j]; column < frame.starts[j + 1]; ++column)
      bound.slopes[j] = AddUp(bound.slopes[j], RoundUp(std::log1p(squares[column]) + rounding));
  }
  meter.Add(static_cast<Work>(squares.size() * (160 + frame.dimension())) / 8);
  return bound;
}

}  // namespace cornercut::core
