#include "core/bounds/set_partitioning/partition_simplex.h"

#include <algorithm>

#include "core/kernels/dense.h"

namespace cornercut::core {

void ItemPrices::Set(std::span<const double> prices) {
  tables_.resize((prices.size() + 7) / 8);
  for (size_t i = 0; i < prices.size(); ++i) {
    std::array<double, 256>& table = tables_[i / 8];
    const size_t bit = size_t{1} << i % 8;
    for (size_t below = 0; below < bit; ++below) table[bit + below] = table[below] + prices[i];
  }
}

PartitionSimplex::PartitionSimplex(size_t size, double loss, std::minstd_rand& random)
    : size_(size), basis_(size, {0, -loss}), prices_(size, -loss), inverse_(size * size) {
  for (size_t i = 0; i < size; ++i) {
    inverse_[i * size + i] = 1;
    // Otherwise most pivots would gain nothing, and might cycle.
    shares_.push_back(1 + std::uniform_real_distribution(0.0, 1e-7)(random));
  }
  table_.Set(prices_);
}

bool PartitionSimplex::Pivot(const Cluster& entering) {
  constexpr double kLeastPivot = 1e-6;
  std::array<double, kMostItems> column = {};
  ForEachItem(entering.items,
              [&](size_t i) { AddMultipleOf(size_, 1, &inverse_[i * size_], column.data()); });
  size_t leaving = size_;
  double step = kInfinite;
  for (size_t k = 0; k < size_; ++k) {
    if (!(column[k] > kLeastPivot && shares_[k] < step * column[k])) continue;
    leaving = k;
    step = shares_[k] / column[k];
  }
  if (leaving == size_) return false;
  const double surplus = table_.Surplus(entering);
  const auto eliminate = [&](double* entries) {
    const double factor = entries[leaving] / column[leaving];
    if (factor != 0) AddMultipleOf(size_, -factor, column.data(), entries);
    return entries[leaving] = factor;
  };
  for (size_t i = 0; i < size_; ++i) prices_[i] += surplus * eliminate(&inverse_[i * size_]);
  eliminate(shares_.data());
  for (double& share : shares_) share = std::max(share, 0.0);
  basis_[leaving] = entering;
  table_.Set(prices_);
  return true;
}

void PartitionSimplex::Optimize(std::span<const Cluster> clusters, double tolerance, Meter& meter) {
  for (size_t pivots = 0; pivots < 30 * size_ && !meter.Stopped(); ++pivots) {
    const Cluster* best = nullptr;
    double most = tolerance;
    for (const Cluster& cluster : clusters) {
      const double surplus = table_.Surplus(cluster);
      if (!(surplus > most)) continue;
      most = surplus;
      best = &cluster;
    }
    meter.Add(static_cast<Work>(30 * size_) +
              table_.SurplusWork() * static_cast<Work>(clusters.size()));
    if (best == nullptr || !Pivot(*best)) return;
  }
}

}  // namespace cornercut::core
