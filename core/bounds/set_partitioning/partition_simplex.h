// The primal simplex method for covering each item once with shares of clusters. There are few
// items, so it keeps the basis's inverse. Nothing that it finds is trusted.

#ifndef CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_PARTITION_SIMPLEX_H_
#define CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_PARTITION_SIMPLEX_H_

#include <array>
#include <cstddef>
#include <random>
#include <span>
#include <vector>

#include "core/bounds/set_partitioning/cluster_list.h"

namespace cornercut::core {

// The items' prices, summed by table for eight at a time.
class ItemPrices {
 public:
  void Set(std::span<const double> prices);

  // The gain less the items' prices.
  double Surplus(const Cluster& cluster) const {
    double surplus = cluster.gain;
    for (size_t k = 0; k < tables_.size(); ++k) surplus -= tables_[k][cluster.items >> 8 * k & 255];
    return surplus;
  }
  Work SurplusWork() const { return 1 + 0.4 * static_cast<Work>(tables_.size()); }

 private:
  std::vector<std::array<double, 256>> tables_;
};

class PartitionSimplex {
 public:
  // It begins with every item left out, at a loss of `loss` each.
  PartitionSimplex(size_t size, double loss, std::minstd_rand& random);

  // Pivots until no cluster has a surplus of more than `tolerance`.
  void Optimize(std::span<const Cluster> clusters, double tolerance, Meter& meter);

  std::span<const double> prices() const { return prices_; }
  const ItemPrices& table() const { return table_; }
  // The basis, and each of its clusters' share. An item that is left out has no items.
  std::span<const Cluster> basis() const { return basis_; }
  std::span<const double> shares() const { return shares_; }

 private:
  bool Pivot(const Cluster& entering);

  const size_t size_;
  std::vector<Cluster> basis_;
  std::vector<double> shares_, prices_;
  // A column for each item, one after the other.
  std::vector<double> inverse_;
  ItemPrices table_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_PARTITION_SIMPLEX_H_
