#include "core/bounds/set_partitioning/cluster_list.h"

#include <algorithm>
#include <utility>

namespace cornercut::core {
namespace {

// The clusters of one leader, depth first.
class ClusterLister {
 public:
  ClusterLister(const Clustering& clustering, size_t leader, const PairFixings& fixings,
                size_t& visits_left, std::vector<Cluster>& clusters, Meter& meter)
      : fixings_(fixings), visits_left_(visits_left), clusters_(clusters), meter_(meter) {
    const Clustering::Leader& data = clustering.leaders[leader];
    const ItemSet followers = data.followers & ~fixings.apart[leader];
    size_ = data.gain.linear.size();
    sums_.push_back(&data.gain);
    for (const ItemQuadratic& row : data.rows) sums_.push_back(&row);

    // The items that can relieve a row come first, so that a broken row soon stays broken.
    std::vector<double> reliefs(size_ * sums_.size());
    ItemSet relieving = 0;
    for (size_t s = 1; s < sums_.size(); ++s) {
      ForEachItem(followers, [&](size_t i) {
        double least = sums_[s]->linear[i];
        ForEachItem(followers,
                    [&](size_t j) { least += std::min(sums_[s]->pairs[i * size_ + j], 0.0); });
        reliefs[i * sums_.size() + s] = std::min(least, 0.0);
        if (least < 0) relieving |= Only(i);
      });
    }
    for (const ItemSet part : {relieving, followers & ~relieving})
      ForEachItem(part, [&](size_t i) { order_.push_back(i); });
    later_reliefs_.resize((order_.size() + 1) * sums_.size());
    for (size_t at = order_.size() * sums_.size(); at-- > 0;) {
      later_reliefs_[at] = later_reliefs_[at + sums_.size()] +
                           reliefs[order_[at / sums_.size()] * sums_.size() + at % sums_.size()];
    }
    width_ = (order_.size() + 1) * sums_.size();
    levels_.resize((order_.size() + 1) * width_);
    for (size_t s = 0; s < sums_.size(); ++s) {
      levels_[s] = sums_[s]->constant;
      for (size_t p = 0; p < order_.size(); ++p)
        levels_[(p + 1) * sums_.size() + s] = sums_[s]->linear[order_[p]];
    }
    meter.Add(static_cast<Work>(500 + 2 * size_ * size_ * sums_.size()));
  }

  // Lists `members` and what the items from place `first` on add to it. A level has the sums'
  // values, and then for each place what its item would add to them.
  bool Extend(ItemSet members, ItemSet needed, ItemSet barred, size_t first, double* level) {
    if (visits_left_ == 0 || meter_.Stopped()) return false;
    --visits_left_;
    const size_t count = sums_.size();
    meter_.Add(10 + 2 * static_cast<Work>(count * (order_.size() - first)));
    if ((needed & ~members) == 0 &&
        std::all_of(level + 1, level + count, [](double row) { return row <= 0; }))
      clusters_.push_back({members, level[0]});
    double* const next = level + width_;
    for (size_t p = first; p < order_.size(); ++p) {
      const size_t item = order_[p];
      bool fits = (barred & Only(item)) == 0;
      for (size_t s = 0; s < count && fits; ++s) {
        next[s] = level[s] + level[(p + 1) * count + s];
        fits = s == 0 || next[s] + later_reliefs_[(p + 1) * count + s] <= 0;
      }
      if (fits) {
        for (size_t s = 0; s < count; ++s) {
          const double* const pairs = &sums_[s]->pairs[item * size_];
          for (size_t q = p + 1; q < order_.size(); ++q)
            next[(q + 1) * count + s] = level[(q + 1) * count + s] + pairs[order_[q]];
        }
        if (!Extend(members | Only(item), needed | fixings_.with[item],
                    barred | fixings_.apart[item], p + 1, next))
          return false;
      }
      if ((needed & Only(item)) != 0) break;
      barred |= fixings_.with[item];
    }
    return true;
  }

  double* first_level() { return levels_.data(); }

 private:
  const PairFixings& fixings_;
  size_t& visits_left_;
  std::vector<Cluster>& clusters_;
  Meter& meter_;
  size_t size_;
  // The gain, and then the rows.
  std::vector<const ItemQuadratic*> sums_;
  std::vector<size_t> order_;
  // For each place and sum, the most that the items from there on can take off it.
  std::vector<double> later_reliefs_;
  std::vector<double> levels_;
  size_t width_;
};

}  // namespace

PairFixings::PairFixings(const Clustering& clustering, std::span<const Fixing> fixings) {
  const size_t size = clustering.leaders.size();
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j) {
      const Literal literal = clustering.Together(i, j);
      if (literal < 0 || fixings[VariableOf(literal)] == Fixing::kFree) continue;
      (fixings[VariableOf(literal)] == FixingOf(literal) ? with : apart)[i] |= Only(j);
      touched |= Only(i);
    }
  }
}

bool ListClusters(const Clustering& clustering, const PairFixings& fixings, size_t most,
                  std::vector<Cluster>& clusters, Meter& meter) {
  for (size_t i = 0; i < clustering.leaders.size(); ++i) {
    if (!clustering.leaders[i].may_lead) continue;
    ClusterLister lister(clustering, i, fixings, most, clusters, meter);
    if (!lister.Extend(Only(i), fixings.with[i], 0, 0, lister.first_level())) return false;
  }
  return true;
}

}  // namespace cornercut::core
