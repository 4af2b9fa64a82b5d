// Lists the clusters that keep to their rows and to a node's fixings.

#ifndef CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_CLUSTER_LIST_H_
#define CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_CLUSTER_LIST_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "core/model/clustering.h"

namespace cornercut::core {

struct Cluster {
  ItemSet items;
  double gain;
};

// What the fixings say of each item.
struct PairFixings {
  PairFixings(const Clustering& clustering, std::span<const Fixing> fixings);

  bool Allow(ItemSet items) const {
    ItemSet broken = 0;
    ForEachItem(items & touched,
                [&](size_t i) { broken |= (with[i] & ~items) | (apart[i] & items); });
    return broken == 0;
  }

  std::array<ItemSet, kMostItems> with = {}, apart = {};
  ItemSet touched = 0;
};

// Returns false if there are more than `most`, or the meter stops it.
bool ListClusters(const Clustering& clustering, const PairFixings& fixings, size_t most,
                  std::vector<Cluster>& clusters, Meter& meter);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SET_PARTITIONING_CLUSTER_LIST_H_
