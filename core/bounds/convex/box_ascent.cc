#include "core/bounds/convex/box_ascent.h"

#include <algorithm>
#include <cmath>

#include "core/base/rounding.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

constexpr double kOverRelaxation = 1.3;

}  // namespace

void BoxAscent::Load(const DenseQuadratic& data, std::span<const Fixing> fixings,
                     std::span<const float> x, std::span<const float> prices, Meter& meter) {
  data_ = &data;
  const std::vector<double>& diagonal = data.diagonal;
  free_.clear();
  x_.resize(data.count());
  diagonal_size_ = kUnderflow;
  for (int32_t j = 0; j < std::ssize(x_); ++j) {
    const Fixing fixing = fixings[data.variables[j]];
    if (fixing == Fixing::kFree) free_.push_back(j);
    x_[j] = fixing == Fixing::kFree ? x[j] : static_cast<float>(fixing);
    diagonal_size_ += diagonal[j];
  }
  prices_.assign(prices.begin(), prices.end());
  const double mean = diagonal_size_ / static_cast<double>(data.count());
  penalties_.clear();
  for (size_t row = 0; row < prices_.size(); ++row) penalties_.push_back(data.Penalty(row, mean));
  reaches_.resize(data_->count());
  for (const int32_t j : free_) {
    double curvature = diagonal[j] + 1e-9 * mean;
    for (const auto [row, coefficient] : data_->entries[j])
      curvature += penalties_[row] * coefficient * coefficient;
    reaches_[j] = kOverRelaxation / curvature;
  }
  Refresh(meter);
  pressures_.resize(prices_.size());
  for (int32_t row = 0; row < std::ssize(prices_); ++row) pressures_[row] = Pressure(row);
}

void BoxAscent::Refresh(Meter& meter) {
  const size_t count = data_->count();
  gradient_.resize(count);
  for (size_t j = 0; j < count; ++j)
    gradient_[j] = data_->linear[j] + data_->diagonal[j] * (0.5 - x_[j]);
  activities_.assign(data_->rows.size(), 0);
  for (size_t j = 0; j < count; ++j) {
    if (x_[j] == 0) continue;
    AddMultipleOf(count, -x_[j], &data_->matrix[j * count], gradient_.data());
    for (const auto [row, coefficient] : data_->entries[j]) activities_[row] += coefficient * x_[j];
    meter.Add(10 + 0.15 * static_cast<Work>(count) + static_cast<Work>(data_->entries[j].size()));
  }
  meter.Add(static_cast<Work>(200 + 4 * count + data_->num_entries));
}

double BoxAscent::Pressure(int32_t row) const {
  return data_->rows[row].Pressure(prices_[row], penalties_[row], activities_[row]);
}

void BoxAscent::Sweep(Meter& meter) {
  const size_t count = data_->count();
  size_t read = 0;
  size_t moves = 0;
  for (const int32_t j : free_) {
    double slope = gradient_[j];
    for (const auto [row, coefficient] : data_->entries[j]) slope -= coefficient * pressures_[row];
    read += 5 + data_->entries[j].size();
    const double next = std::clamp(x_[j] + slope * reaches_[j], 0.0, 1.0);
    const double change = next - x_[j];
    if (!(std::abs(change) > 0)) continue;
    x_[j] = next;
    AddMultipleOf(count, -change, &data_->matrix[j * count], gradient_.data());
    gradient_[j] -= change * data_->diagonal[j];
    for (const auto [row, coefficient] : data_->entries[j]) {
      activities_[row] += coefficient * change;
      pressures_[row] = Pressure(row);
    }
    read += 3 * data_->entries[j].size();
    ++moves;
  }
  for (int32_t row = 0; row < std::ssize(prices_); ++row) {
    prices_[row] = pressures_[row];
    pressures_[row] = Pressure(row);
  }
  meter.Add(static_cast<Work>(read + 4 * prices_.size()) +
            static_cast<Work>(moves) * (20 + 0.15 * static_cast<Work>(count)));
}

// The tangent at x is constant + x^T A x / 2 + gradient . y, and A x is b less the gradient.
BoxAscent::Tangent BoxAscent::Evaluate(Meter& meter) {
  Tangent tangent = {data_->constant, 0};
  double size = 4 * (data_->size + diagonal_size_);
  margins_ = gradient_;
  for (size_t row = 0; row < prices_.size(); ++row) {
    if (prices_[row] == 0) continue;
    const double side =
        prices_[row] > 0 ? data_->rows[row].sides.upper : data_->rows[row].sides.lower;
    tangent.bound += prices_[row] * side;
    tangent.slack += std::abs(prices_[row] * (side - activities_[row]));
    size += std::abs(prices_[row]) * (std::abs(side) + data_->rows[row].size);
  }
  auto next_free = free_.begin();
  for (int32_t j = 0; j < std::ssize(x_); ++j) {
    const bool is_free = next_free != free_.end() && *next_free == j;
    if (!is_free && x_[j] == 0) continue;
    double& margin = margins_[j];
    for (const auto [row, coefficient] : data_->entries[j]) margin -= coefficient * prices_[row];
    const double best = is_free ? std::max(margin, 0.0) : margin;
    tangent.bound += x_[j] * (data_->linear[j] + data_->diagonal[j] / 2 - gradient_[j]) / 2 + best;
    tangent.slack += best - margin * x_[j];
    if (is_free) ++next_free;
  }
  const auto sums = static_cast<double>(2 * data_->count() + 2 * prices_.size() + 16);
  tangent.bound +=
      kEpsilon * (sums * size + static_cast<double>(data_->summands) * data_->size) + kUnderflow;
  if (std::isnan(tangent.bound)) tangent.bound = kInfinite;
  meter.Add(static_cast<Work>(50 + 3 * data_->count() + 3 * prices_.size()) +
            0.5 * static_cast<Work>(data_->num_entries));
  return tangent;
}

}  // namespace cornercut::core
