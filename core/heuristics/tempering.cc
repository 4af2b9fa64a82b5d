// Parallel tempering for a sparse quadratic with no rows, in two chains with Houdayer's moves: a
// connected set on which two copies at one temperature differ is flipped in both, which keeps the
// sum of their values. That moves whole regions, as single flips hardly ever do. No copy of a
// large graph is right everywhere at once, so one more gathers the best regions of them all.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "core/heuristics/heuristic.h"
#include "core/heuristics/metropolis.h"

namespace cornercut::core {
namespace {

constexpr size_t kTemperatures = 12;
// As shares of the length of a variable's usual row of coefficients.
constexpr double kColdest = 0.06;
constexpr double kHottest = 0.3;
// In a denser graph, the differences form one connected set.
constexpr size_t kMostTermsPerVariable = 12;

struct Replica {
  std::vector<uint8_t> x;
  // What flipping each variable gains.
  std::vector<double> gains;
  double value = 0;
};

struct Replicas : WarmStart {
  size_t ByteSize() const override { return (all.size() + 1) * best.x.size() * 9; }

  // Two for each temperature, the coldest first.
  std::vector<Replica> all;
  Replica best;
  uint64_t rounds = 0;
};

class Tempering : public Heuristic {
 public:
  explicit Tempering(const FlipTable& table) : table_(table) {
    std::vector<double> lengths;
    for (const std::vector<FlipTable::Neighbor>& neighbors : table.neighbors) {
      double squares = 0;
      for (const FlipTable::Neighbor& each : neighbors)
        squares += each.coefficient * each.coefficient;
      if (squares > 0) lengths.push_back(std::sqrt(squares));
    }
    std::ranges::sort(lengths);
    const double usual = lengths.empty() ? 0 : lengths[lengths.size() / 2];
    for (size_t k = 0; k < kTemperatures; ++k)
      temperatures_.push_back(usual * kColdest *
                              std::pow(kHottest / kColdest, k / (kTemperatures - 1.0)));
  }

  size_t ByteSize() const override { return 0; }
  Work SetupWork() const override {
    return 4 * kTemperatures * static_cast<Work>(table_.linear.size());
  }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    Meter& meter = finder.meter();
    auto replicas = std::make_shared<Replicas>();
    *replicas = last != nullptr ? static_cast<const Replicas&>(*last) : Start(finder);
    meter.Add(SetupWork());
    const std::vector<int32_t> free = FreeVariables(finder.fixings());
    Metropolis metropolis(finder.random()());
    std::vector<Replica>& all = replicas->all;
    for (const Work end = meter.spent() + budget; meter.spent() < end && !meter.Stopped();) {
      // One temperature at a time, from the hottest.
      const size_t level = kTemperatures - 1 - replicas->rounds++ % kTemperatures;
      for (Replica* replica : {&all[2 * level], &all[2 * level + 1]}) {
        for (const int32_t j : free) {
          if (replica->gains[j] > metropolis.Threshold(temperatures_[level]))
            Flip(j, *replica, meter);
        }
      }
      meter.Add(50 + 7 * static_cast<Work>(free.size()));
      if (level < kTemperatures / 2)
        ExchangeRegion(all[2 * level], all[2 * level + 1], metropolis, meter);
      for (size_t k = 2 * level; k < 2 * level + 2; ++k) {
        if (all[k].value > replicas->best.value) replicas->best = all[k];
        if (level == 0) {
          TakeBetterRegions(all[k], replicas->best, meter);
          continue;
        }
        const double colder = 1 / temperatures_[level - 1] - 1 / temperatures_[level];
        if ((all[k].value - all[k - 2].value) * colder > metropolis.Threshold(1))
          std::swap(all[k], all[k - 2]);
      }
    }
    // Even the coldest copy is seldom at the top of its hill.
    LocalSearch& search = finder.search();
    search.Load(replicas->best.x, budget);
    LocalSearch::Cursor cursor;
    search.Descend(cursor);
    finder.OfferSearched();
    return replicas;
  }

 private:
  Replicas Start(Finder& finder) const {
    Replicas replicas;
    FlipState state(table_, finder.meter());
    while (replicas.all.size() < 2 * kTemperatures) {
      // Each chain starts from one point.
      if (replicas.all.size() >= 2) {
        replicas.all.push_back(replicas.all[replicas.all.size() - 2]);
        continue;
      }
      state.Load(finder.RandomPoint());
      Replica& replica = replicas.all.emplace_back(Replica{state.x(), {}, state.value()});
      for (int32_t j = 0; j < std::ssize(replica.x); ++j) replica.gains.push_back(state.Gain(j));
    }
    replicas.best = replicas.all[0];
    return replicas;
  }

  // Tries flipping each connected set on which the two differ. The mirror image of a cut is as
  // good as the cut, so the sets on which they agree count too.
  void TakeBetterRegions(const Replica& donor, Replica& best, Meter& meter) const {
    constexpr uint8_t kSeen = 2;
    std::vector<uint8_t> kinds(best.x.size());
    for (size_t j = 0; j < kinds.size(); ++j) kinds[j] = donor.x[j] ^ best.x[j];
    std::vector<int32_t> region;
    for (int32_t seed = 0; seed < std::ssize(kinds); ++seed) {
      const uint8_t kind = kinds[seed];
      if (kind >= kSeen) continue;
      region = {seed};
      kinds[seed] += kSeen;
      double gain = 0;
      for (size_t next = 0; next < region.size(); ++next) {
        const int32_t j = region[next];
        gain += best.gains[j];
        for (const auto [other, coefficient] : table_.neighbors[j]) {
          if (kinds[other] % kSeen != kind) continue;
          gain += best.x[j] == best.x[other] ? coefficient / 2 : -coefficient / 2;
          if (std::exchange(kinds[other], kind + kSeen) == kind) region.push_back(other);
        }
        meter.Add(10 + 4 * static_cast<Work>(table_.neighbors[j].size()));
      }
      if (gain < 0) continue;
      for (const int32_t j : region) Flip(j, best, meter);
    }
  }

  void Flip(int32_t variable, Replica& replica, Meter& meter) const {
    replica.value += replica.gains[variable];
    replica.gains[variable] = -replica.gains[variable];
    const uint8_t value = replica.x[variable] ^= 1;
    for (const auto [other, coefficient] : table_.neighbors[variable])
      replica.gains[other] += coefficient * (2 * (value ^ replica.x[other]) - 1);
    meter.Add(15 + 2 * static_cast<Work>(table_.neighbors[variable].size()));
  }

  void ExchangeRegion(Replica& a, Replica& b, Metropolis& metropolis, Meter& meter) const {
    const auto seed = static_cast<int32_t>(metropolis.Below(a.x.size()));
    if (a.x[seed] == b.x[seed]) return;
    // Once flipped in `a` a variable agrees with `b`, and so is not taken twice.
    std::vector<int32_t> region = {seed};
    Flip(seed, a, meter);
    for (size_t next = 0; next < region.size(); ++next) {
      for (const FlipTable::Neighbor& neighbor : table_.neighbors[region[next]]) {
        if (a.x[neighbor.variable] == b.x[neighbor.variable]) continue;
        region.push_back(neighbor.variable);
        Flip(neighbor.variable, a, meter);
      }
    }
    for (const int32_t variable : region) Flip(variable, b, meter);
  }

  const FlipTable& table_;
  std::vector<double> temperatures_;
};

}  // namespace

std::unique_ptr<Heuristic> MakeTempering(const FlipTable& table) {
  const Program& program = table.index.program();
  if (!program.IsQuadratic() || !program.rows.empty() ||
      program.objective.terms.size() > kMostTermsPerVariable * program.num_variables) {
    return nullptr;
  }
  return std::make_unique<Tempering>(table);
}

}  // namespace cornercut::core
