#include "core/bounds/convex/diagonal.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/kernels/aligned_vector.h"
#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

// Each vector goes this much beyond its best, which speeds up the whole.
constexpr double kMomentum = 0.7;

double RowLength(const DenseQuadratic& quadratic, size_t i) {
  const double* const row = &quadratic.matrix[i * quadratic.count()];
  return std::sqrt(std::inner_product(row, row + quadratic.count(), row, 0.0));
}

}  // namespace

Mixing::Mixing(DenseQuadratic& quadratic, std::vector<double> vectors, std::vector<double> prices)
    : quadratic_(quadratic),
      vectors_(std::move(vectors)),
      prices_(std::move(prices)),
      activities_(prices_.size()) {
  const size_t count = quadratic.count();
  double mean_length = kUnderflow;
  for (size_t i = 0; i < count; ++i) {
    const double* const row = &quadratic.matrix[i * count];
    slopes_.push_back(quadratic.linear[i] - std::accumulate(row, row + count, 0.0) / 2);
    mean_length += RowLength(quadratic, i) / static_cast<double>(count);
  }
  for (size_t row = 0; row < prices_.size(); ++row)
    penalties_.push_back(quadratic.Penalty(row, mean_length));
  curvatures_.resize(count);
  for (size_t i = 0; i < count; ++i) {
    for (const auto [row, coefficient] : quadratic.entries[i]) {
      activities_[row] += coefficient * (1 + vectors_[i * kMixingRank]) / 2;
      curvatures_[i] += penalties_[row] * coefficient * coefficient;
    }
  }
}

// In spins, the objective's gradient is (2 slopes - A s) / 4.
void Mixing::Sweep(Meter& meter) {
  const size_t count = quadratic_.count();
  const auto pressure = [&](size_t row) {
    return quadratic_.rows[row].Pressure(prices_[row], penalties_[row], activities_[row]);
  };
  for (size_t i = 0; i < count; ++i) {
    double* const own = &vectors_[i * kMixingRank];
    std::array<double, kMixingRank> push;
    CombineRows(count, kMixingRank, &quadratic_.matrix[i * count], vectors_.data(), push.data());
    push[0] -= 2 * slopes_[i];
    for (const auto [row, coefficient] : quadratic_.entries[i])
      push[0] += 2 * coefficient * pressure(row);
    const auto length = [&] {
      return std::sqrt(std::inner_product(push.begin(), push.end(), push.begin(), 0.0));
    };
    const double dual = quadratic_.diagonal[i] = length();
    if (!(dual > kUnderflow && dual < 1e150)) continue;
    const double inertia = curvatures_[i] - dual * kMomentum / (1 + kMomentum);
    for (size_t k = 0; k < kMixingRank; ++k) push[k] = inertia * own[k] - push[k];
    const double scale = 1 / (length() + kUnderflow);
    for (const auto [row, coefficient] : quadratic_.entries[i])
      activities_[row] += coefficient * (scale * push[0] - own[0]) / 2;
    for (size_t k = 0; k < kMixingRank; ++k) own[k] = scale * push[k];
  }
  for (size_t row = 0; row < prices_.size(); ++row) prices_[row] = pressure(row);
  meter.Add(MixingWork(count) + 5 * static_cast<Work>(quadratic_.num_entries + prices_.size()));
}

bool MakeStationary(DenseQuadratic& quadratic, std::span<const uint8_t> x, Meter& meter) {
  const size_t count = quadratic.count();
  for (size_t i = 0; i < count; ++i) {
    double slope = quadratic.linear[i];
    for (size_t j = 0; j < count; ++j)
      slope -= quadratic.matrix[i * count + j] * x[quadratic.variables[j]];
    quadratic.diagonal[i] = x[quadratic.variables[i]] != 0 ? 2 * slope : -2 * slope;
  }
  // A singular matrix is only as definite as the rounding of its data leaves it.
  return MakeDefinite(quadratic, 1e-12, 1e-7, meter);
}

bool MakeDefinite(DenseQuadratic& quadratic, double least_shift, double most_shift, Meter& meter) {
  const size_t count = quadratic.count();
  const size_t stride = PadToLanes(count);
  // Variables may differ in size by many orders, so each is raised in proportion to its own.
  std::vector<double> units;
  for (size_t i = 0; i < count; ++i) {
    if (!std::isfinite(quadratic.diagonal[i])) quadratic.diagonal[i] = 0;
    units.push_back(RowLength(quadratic, i) + 1e-12 * quadratic.size + kUnderflow);
  }
  AlignedVector factor;
  for (double shift = least_shift; shift <= most_shift && !meter.Stopped(); shift *= 3) {
    factor.assign(count * stride, 0);
    double trace = 0;
    for (size_t i = 0; i < count; ++i) {
      std::copy_n(&quadratic.matrix[i * count + i], count - i, &factor[i * stride + i]);
      trace += factor[i * stride + i] = quadratic.diagonal[i] + shift * units[i];
    }
    meter.Add(static_cast<Work>(count * count) * (1 + 0.02 * static_cast<Work>(count)));
    if (!FactorsAsDefinite(count, stride, factor.data(), meter.control())) continue;
    const double lost = static_cast<double>(count + 8) * kEpsilon * trace + kUnderflow;
    for (size_t i = 0; i < count; ++i)
      quadratic.diagonal[i] = AddUp(quadratic.diagonal[i] + shift * units[i], lost);
    return true;
  }
  return false;
}

}  // namespace cornercut::core
