// The set partitioning bound, for clusters that capacities keep small. It lists the feasible
// clusters, and prices the items by a linear program over them.
//
// With any prices, a partition gains at most their sum, plus each leader's best surplus. A cluster
// that is far below its prices leaves the list, which so becomes short. The search branches on
// whether two items are together, as Ryan and Foster do.

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/method.h"
#include "core/bounds/set_partitioning/partition_simplex.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostClusters = 4'000'000;
// The simplex method sees only the clusters that have been the best of a stretch of the list.
constexpr size_t kStretches = 64;
constexpr int kMostSiftings = 60;

struct ClusterStart : WarmStart {
  size_t ByteSize() const override { return clusters.size() * sizeof(Cluster); }

  // A partition with any other is no better than `cutoff`.
  std::vector<Cluster> clusters;
  double cutoff = -kInfinite;
};

class ClusterBounder : public NodeBounder {
 public:
  ClusterBounder(const Clustering& clustering, double objective_size, size_t bytes)
      : clustering_(clustering),
        size_(clustering.leaders.size()),
        objective_size_(objective_size),
        most_clusters_(std::min(kMostClusters, bytes / 3 / sizeof(Cluster))) {}

  Verdict Bound(const Visit& visit) override {
    Verdict verdict;
    verdict.BranchOn(FreeVariables(visit.fixings)[0], /*one_first=*/true);
    const PairFixings fixings(clustering_, visit.fixings);
    const auto* old = static_cast<const ClusterStart*>(visit.warm_start);
    auto next = std::make_shared<ClusterStart>();
    clusters_.clear();
    if (old != nullptr && old->cutoff <= visit.cutoff) {
      next->cutoff = old->cutoff;
      std::ranges::copy_if(old->clusters, std::back_inserter(clusters_),
                           [&](const Cluster& cluster) { return fixings.Allow(cluster.items); });
      visit.meter.Add(8 * static_cast<Work>(old->clusters.size()));
    } else if (!ListClusters(clustering_, fixings, most_clusters_, clusters_, visit.meter)) {
      if (visit.meter.Stopped()) verdict.children.clear();
      return verdict;
    }

    PartitionSimplex simplex(size_, 2 * objective_size_, visit.finder.random());
    const double bound = Price(simplex, visit);
    verdict.bound = std::max(bound, next->cutoff);
    if (verdict.bound <= visit.cutoff) return verdict;
    Round(simplex, visit);
    Branch(simplex, visit, verdict);
    next->cutoff = std::max(visit.cutoff, visit.finder.incumbent().cutoff());
    const double least = AddDown(next->cutoff, -bound);
    std::ranges::copy_if(
        clusters_, std::back_inserter(next->clusters),
        [&](const Cluster& cluster) { return !(simplex.table().Surplus(cluster) < least); });
    visit.meter.Add(5 * static_cast<Work>(clusters_.size()));
    verdict.warm_start = std::move(next);
    return verdict;
  }

 private:
  // Returns the bound from the prices that it ends with.
  double Price(PartitionSimplex& simplex, const Visit& visit) const {
    const double tolerance = 1e-10 * objective_size_;
    const size_t stretch = clusters_.size() / kStretches + 1;
    const ItemPrices& table = simplex.table();
    std::vector<Cluster> promising;
    for (int sifting = 1;; ++sifting) {
      const size_t known = promising.size();
      std::array<double, kMostItems> surpluses = {};
      for (size_t first = 0; first < clusters_.size(); first += stretch) {
        const Cluster* best = nullptr;
        double most = 0;
        for (size_t k = first; k < std::min(first + stretch, clusters_.size()); ++k) {
          const double surplus = table.Surplus(clusters_[k]);
          if (surplus <= 0) continue;
          double& leaders = surpluses[std::countr_zero(clusters_[k].items)];
          leaders = std::max(leaders, surplus);
          if (surplus > most) best = &clusters_[k];
          most = std::max(most, surplus);
        }
        if (most > tolerance) promising.push_back(*best);
      }
      visit.meter.Add(500 + (1 + table.SurplusWork()) * static_cast<Work>(clusters_.size()));
      double bound = clustering_.constant;
      double size = std::abs(bound) + objective_size_;
      for (size_t i = 0; i < size_; ++i) {
        bound += simplex.prices()[i] + surpluses[i];
        size += std::abs(simplex.prices()[i]) + surpluses[i];
      }
      bound += 8 * kMostItems * kEpsilon * size;
      if (std::isnan(bound)) return kInfinite;
      if (bound <= visit.cutoff || promising.size() == known || sifting == kMostSiftings ||
          visit.meter.Stopped()) {
        return bound;
      }
      simplex.Optimize(promising, tolerance, visit.meter);
    }
  }

  // Takes the clusters with the largest shares, and then the best that still fit.
  void Round(const PartitionSimplex& simplex, const Visit& visit) const {
    std::vector<std::pair<double, ItemSet>> ranked;
    for (size_t k = 0; k < size_; ++k)
      ranked.emplace_back(simplex.shares()[k], simplex.basis()[k].items);
    std::ranges::sort(ranked, std::greater<>());
    std::vector<ItemSet> chosen;
    ItemSet covered = 0;
    for (const auto& [share, items] : ranked) {
      if (share > 1e-3 && (items & covered) == 0) covered |= chosen.emplace_back(items);
    }
    std::vector<Cluster> fitting;
    std::ranges::copy_if(clusters_, std::back_inserter(fitting),
                         [&](const Cluster& cluster) { return (cluster.items & covered) == 0; });
    visit.meter.Add(static_cast<Work>(2000 + clusters_.size() + 10 * fitting.size()));
    while (!fitting.empty()) {
      const auto surplus = [&](const Cluster& cluster) {
        return simplex.table().Surplus(cluster) / std::popcount(cluster.items);
      };
      covered |= chosen.emplace_back(std::ranges::max(fitting, {}, surplus).items);
      std::erase_if(fitting,
                    [&](const Cluster& cluster) { return (cluster.items & covered) != 0; });
    }
    visit.finder.Offer(clustering_.PointOf(chosen));
  }

  // On the pair that is most in doubt, the more so if its items are costly.
  void Branch(const PartitionSimplex& simplex, const Visit& visit, Verdict& verdict) const {
    double best_score = 0;
    for (size_t i = 0; i < size_; ++i) {
      ForEachItem(clustering_.leaders[i].followers, [&](size_t j) {
        const Literal literal = clustering_.Together(i, j);
        if (visit.fixings[VariableOf(literal)] != Fixing::kFree) return;
        double together = 0;
        for (size_t k = 0; k < size_; ++k) {
          if ((~simplex.basis()[k].items & (Only(i) | Only(j))) == 0)
            together += simplex.shares()[k];
        }
        const double score = together * (1 - together) * (weights_[i] + weights_[j]);
        if (!(score > best_score)) return;
        best_score = score;
        verdict.BranchOn(VariableOf(literal), /*one_first=*/!IsNegated(literal));
      });
    }
    visit.meter.Add(0.5 * static_cast<Work>(size_ * size_ * size_));
  }

  // For each item, the magnitudes of its gains.
  std::vector<double> Weights() const {
    std::vector<double> weights(size_, kUnderflow);
    for (size_t k = 0; k < size_; ++k) {
      const Clustering::Leader& leader = clustering_.leaders[k];
      ForEachItem(leader.followers, [&](size_t i) {
        weights[k] += std::abs(leader.gain.linear[i]);
        weights[i] += std::abs(leader.gain.linear[i]);
        for (size_t j = 0; j < size_ && clustering_.bins > 0; ++j)
          weights[i] += std::abs(leader.gain.pairs[i * size_ + j]);
      });
    }
    return weights;
  }

  const Clustering& clustering_;
  const size_t size_;
  const double objective_size_;
  const size_t most_clusters_;
  const std::vector<double> weights_ = Weights();
  std::vector<Cluster> clusters_;
};

class SetPartitioning : public Method {
 public:
  SetPartitioning(const Program& program, Clustering clustering)
      : clustering_(std::move(clustering)), objective_size_(program.objective.Size({}) + 1e-100) {}

  std::string_view name() const override { return "set partitioning"; }
  BoundMethod kind() const override { return BoundMethod::kLinear; }
  size_t ByteSize() const override { return clustering_.ByteSize(); }
  MethodCost cost() const override {
    double subsets = 0;
    for (const Clustering::Leader& leader : clustering_.leaders)
      subsets += std::ldexp(1.0, std::popcount(leader.followers));
    const Work root = 100'000 + 30 * std::min<double>(subsets, kMostClusters);
    return {.root = root, .likely = 3 * root, .workspace_bytes = 1 << 20};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t bytes) const override {
    return std::make_unique<ClusterBounder>(clustering_, objective_size_, bytes);
  }

 private:
  const Clustering clustering_;
  const double objective_size_;
};

}  // namespace

std::unique_ptr<Method> MakeSetPartitioning(const Program& program, const Control& /*control*/) {
  std::optional<Clustering> clustering = Clustering::Find(program);
  if (!clustering.has_value()) return nullptr;
  // Without rows every set is a cluster.
  const auto unlimited = [](const Clustering::Leader& leader) {
    return leader.rows.empty() &&
           std::ldexp(1.0, std::popcount(leader.followers)) > kMostClusters / 8.0;
  };
  if (std::ranges::any_of(clustering->leaders, unlimited)) return nullptr;
  return std::make_unique<SetPartitioning>(program, *std::move(clustering));
}

}  // namespace cornercut::core
