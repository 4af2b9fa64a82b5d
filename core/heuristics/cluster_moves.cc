// Simulated annealing over partitions: an item moves to another cluster, or two change places. A
// cluster may break its rows at a price, which rises while any does and falls otherwise. Each run
// is half as long again as the last.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "core/heuristics/heuristic.h"
#include "core/heuristics/metropolis.h"
#include "core/model/clustering.h"

namespace cornercut::core {
namespace {

constexpr double kFewestClusterSweeps = 30;

struct ClusterRun : WarmStart {
  size_t ByteSize() const override { return 12 * clusters.size(); }

  // There is a place for each item, and most are empty. A bin stays in its own.
  std::vector<ItemSet> clusters;
  // By item.
  std::vector<uint32_t> places;
  double price = 1;
  double sweep = 0;
  double sweeps = 0;
};

class ClusterMoves : public Heuristic {
 public:
  ClusterMoves(const Program& program, Clustering clustering)
      : clustering_(std::move(clustering)), size_(clustering_.leaders.size()) {
    const std::vector<LiteralTerm>& terms = program.objective.terms;
    for (const LiteralTerm& term : terms)
      usual_gain_ += std::abs(term.coefficient) / static_cast<double>(terms.size());
    for (const Clustering::Leader& leader : clustering_.leaders) {
      std::vector<double>& scales = row_scales_.emplace_back();
      for (const ItemQuadratic& row : leader.rows) {
        double sum = 1e-100;
        ForEachItem(leader.followers, [&](size_t i) { sum += std::abs(row.linear[i]); });
        scales.push_back(std::max(std::popcount(leader.followers), 1) / sum);
      }
    }
  }

  size_t ByteSize() const override { return clustering_.ByteSize(); }
  Work SetupWork() const override { return static_cast<Work>(500 * size_); }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    auto run = std::make_shared<ClusterRun>();
    if (last != nullptr) *run = static_cast<const ClusterRun&>(*last);
    if (run->sweep >= run->sweeps) Restart(*run);
    Metropolis metropolis(finder.random()());
    Meter& meter = finder.meter();
    std::vector<Worth> worths;
    worths.reserve(size_);
    for (const ItemSet cluster : run->clusters) worths.push_back(WorthOf(cluster, meter));
    double best_value = finder.incumbent().value();
    std::vector<ItemSet> best;
    for (const Work end = meter.spent() + budget;
         run->sweep < run->sweeps && meter.spent() < end && !meter.Stopped(); ++run->sweep) {
      const double temperature = 2 * usual_gain_ * std::pow(0.03, run->sweep / run->sweeps);
      for (size_t tries = 4 * size_; tries > 0; --tries)
        TryMove(metropolis.Threshold(temperature), metropolis, *run, worths, meter);
      Worth total = {clustering_.constant, 0};
      for (const auto [gain, excess] : worths) total = {total.gain + gain, total.excess + excess};
      run->price = std::clamp(run->price * (total.excess > 0 ? 1.1 : 0.9), 1e-2, 1e6);
      if (total.excess > 0 || total.gain <= best_value) continue;
      best_value = total.gain;
      best = run->clusters;
    }
    if (!best.empty()) finder.Offer(clustering_.PointOf(best));
    return run;
  }

 private:
  struct Worth {
    double gain;
    // About how many items it has too many.
    double excess;
  };

  void Restart(ClusterRun& run) const {
    run.sweep = 0;
    run.sweeps = std::max(kFewestClusterSweeps, 1.5 * run.sweeps);
    for (size_t i = run.clusters.size(); i < size_; ++i) {
      run.clusters.push_back(Only(i));
      run.places.push_back(i);
    }
  }

  // Its gain is minus infinity if no variables could describe it.
  Worth WorthOf(ItemSet cluster, Meter& meter) const {
    if (cluster == 0) return {0, 0};
    const size_t first = std::countr_zero(cluster);
    const Clustering::Leader& leader = clustering_.leaders[first];
    const ItemSet followers = cluster ^ Only(first);
    if ((followers & ~leader.followers) != 0) return {-kInfinite, 0};
    Worth worth = {leader.gain.At(followers), leader.may_lead ? 0.0 : 3.0};
    for (size_t r = 0; r < leader.rows.size(); ++r)
      worth.excess += row_scales_[first][r] * std::max(leader.rows[r].At(followers), 0.0);
    meter.Add(static_cast<Work>(1 + leader.rows.size()) * std::pow(std::popcount(cluster) + 3, 2));
    return worth;
  }

  void TryMove(double threshold, Metropolis& metropolis, ClusterRun& run,
               std::vector<Worth>& worths, Meter& meter) const {
    meter.Add(20);
    const size_t bins = clustering_.bins;
    const size_t item = bins + metropolis.Below(size_ - bins);
    const size_t other = metropolis.Below(size_);
    const uint32_t from = run.places[item];
    uint32_t to = run.places[other];
    if (other == item) to = std::ranges::find(run.clusters, 0) - run.clusters.begin();
    if (to == from || to == size_) return;
    const bool swap = other != item && other >= bins && metropolis.Below(2) == 0;
    const ItemSet moving = Only(item) | (swap ? Only(other) : 0);
    const Worth left = WorthOf(run.clusters[from] ^ moving, meter);
    const Worth joined = WorthOf(run.clusters[to] ^ moving, meter);
    const auto net = [&](Worth worth) {
      return worth.gain - run.price * usual_gain_ * worth.excess;
    };
    if (!(net(left) + net(joined) - net(worths[from]) - net(worths[to]) > threshold)) return;
    worths[from] = left;
    worths[to] = joined;
    run.clusters[from] ^= moving;
    run.clusters[to] ^= moving;
    run.places[item] = to;
    if (swap) run.places[other] = from;
  }

  const Clustering clustering_;
  const size_t size_;
  double usual_gain_ = 1e-100;
  // By leader and row: the reciprocal of what an item usually adds.
  std::vector<std::vector<double>> row_scales_;
};

}  // namespace

std::unique_ptr<Heuristic> MakeClusterMoves(const FlipTable& table) {
  const Program& program = table.index.program();
  std::optional<Clustering> clustering = Clustering::Find(program);
  return clustering.has_value() ? std::make_unique<ClusterMoves>(program, *std::move(clustering))
                                : nullptr;
}

}  // namespace cornercut::core
