#include "core/functions/design/design.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {

// The rotations factor B = [sqrt(eps) I; V^T] exactly, once B is changed by a few
// roundings of its norm for each of their stages. That changes log det by at most
// 2 |pinv(B)| |change|, in Frobenius norms.
double DesignColumns::RotationError(double count, double trace) const {
  const double change = 6 * (count + dimension) * std::sqrt(trace + dimension * regularization);
  return 2 * std::sqrt(dimension / regularization) * change;
}

Design::Design(std::shared_ptr<const DesignColumns> columns, std::vector<Fixing> fixings)
    : columns_(std::move(columns)), fixings_(std::move(fixings)) {
  const double dimension = columns_->dimension;
  const double regularization = columns_->regularization;
  std::vector<double> bounds(fixings_.size());
  double trace = 0;
  double num_columns = 0;
  double total_gain = 0;
  for (size_t j = 0; j < fixings_.size(); ++j) {
    if (fixings_[j] == Fixing::kZero) continue;
    for (size_t column = columns_->starts[j]; column < columns_->starts[j + 1]; ++column) {
      const double squared_norm = columns_->squared_norms[column];
      // No gain exceeds the one at the empty set.
      const double gain = std::log1p(squared_norm / regularization) + kEpsilon;
      if (fixings_[j] == Fixing::kFree) bounds[j] += gain * (1 + (dimension + 4) * kEpsilon);
      trace += squared_norm;
      total_gain += gain;
      ++num_columns;
    }
  }
  support_ = Support::FromSlopeBounds(bounds);

  const double from_rotations = kEpsilon * columns_->RotationError(num_columns, trace);
  total_gain = std::min(total_gain, dimension * std::log1p(trace / regularization));
  error_ =
      from_rotations + kEpsilon * (num_columns * (4 * dimension + total_gain) + 8 * total_gain);
  constexpr double kMaxError = 0.01;
  // Below this eps, the product of two pivots could underflow.
  constexpr double kMinRegularization = 1e-140;
  if (!(from_rotations < kMaxError) || regularization < kMinRegularization) {
    error_ = std::numeric_limits<double>::quiet_NaN();
  }
}

Estimate Design::Value(double gain) const {
  const double at_empty = columns_->dimension * std::log(columns_->regularization);
  return {at_empty + gain, error_ + 4 * kEpsilon * std::abs(at_empty)};
}

size_t Design::ByteSize() const {
  return (columns_->values.capacity() + columns_->squared_norms.capacity()) * sizeof(double) +
         columns_->starts.capacity() * sizeof(size_t) + fixings_.size() + support_.ByteSize();
}

double Design::AddBlock(int32_t variable, InformationFactor& factor, const Control& control,
                        double weight) const {
  // Small updates are quicker than a look at the clock.
  const bool large = columns_->dimension > 64;
  double gain = 0;
  for (size_t column = columns_->starts[variable]; column < columns_->starts[variable + 1];
       ++column) {
    if ((large || column % 64 == 0) && control.ShouldStop()) {
      return std::numeric_limits<double>::quiet_NaN();
    }
    gain += factor.Add(columns_->Column(column), weight);
  }
  return gain;
}

double Design::AddChain(std::span<const int32_t> order, InformationFactor& factor,
                        std::span<double> gains, const Control& control) const {
  for (const int32_t position : order) {
    gains[position] = AddBlock(support_.variables[position], factor, control);
    if (std::isnan(gains[position])) return gains[position];
  }
  return chain_error();
}

Design::Base Design::MakeBase(const Control& control) const {
  Base base = {InformationFactor(columns_->dimension, columns_->regularization)};
  for (size_t j = 0; j < fixings_.size() && !std::isnan(base.gain); ++j) {
    if (fixings_[j] == Fixing::kOne) base.gain += AddBlock(j, base.factor, control);
  }
  return base;
}

Design Design::Restrict(std::span<const Fixing> fixings) const {
  return {columns_, CombineFixings(fixings_, fixings)};
}

}  // namespace cornercut::core
