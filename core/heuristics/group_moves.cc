// Simulated annealing over choices: a move gives one group another value, and its gain is known
// before it is made. Each run is half as long again as the last.

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "core/heuristics/heuristic.h"
#include "core/heuristics/metropolis.h"
#include "core/model/groups.h"

namespace cornercut::core {
namespace {

constexpr double kFewestGroupSweeps = 20;

struct GroupRun : WarmStart {
  size_t ByteSize() const override { return chosen.size() * sizeof(int32_t); }

  // For each group, its variable that is 1, or -1.
  std::vector<int32_t> chosen;
  double sweep = 0;
  double sweeps = 0;
};

class GroupMoves : public Heuristic {
 public:
  GroupMoves(const FlipTable& table, Groups groups) : table_(table), groups_(std::move(groups)) {
    std::vector<double> sizes;
    for (int32_t j = 0; j < std::ssize(table.neighbors); ++j) {
      // Two values of one group never hold together.
      std::vector<FlipTable::Neighbor>& others = neighbors_.emplace_back(table.neighbors[j]);
      std::erase_if(others, [&](auto other) {
        return groups_.group_of[other.variable] == groups_.group_of[j];
      });
      for (const FlipTable::Neighbor& other : others) sizes.push_back(std::abs(other.coefficient));
    }
    std::ranges::sort(sizes);
    // From where a heavy term is often accepted to where a light one hardly is.
    hottest_ = sizes.empty() ? 1 : 0.6 * sizes[sizes.size() * 9 / 10];
    coldest_ = sizes.empty() ? 1 : 0.1 * sizes[sizes.size() / 10];
  }

  size_t ByteSize() const override { return 32 * table_.index.program().objective.terms.size(); }
  Work SetupWork() const override { return table_.load_work / 4; }

  WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const override {
    auto run = std::make_shared<GroupRun>();
    if (last != nullptr) *run = static_cast<const GroupRun&>(*last);
    Metropolis metropolis(finder.random()());
    const auto random_value = [&](size_t group) {
      return groups_.values[group][metropolis.Below(groups_.values[group].size())];
    };
    if (run->sweep >= run->sweeps) {
      run->sweep = 0;
      run->sweeps = std::max(kFewestGroupSweeps, 1.5 * run->sweeps);
      run->chosen.resize(groups_.values.size());
      for (size_t group = 0; group < run->chosen.size(); ++group)
        run->chosen[group] = random_value(group);
    }
    Meter& meter = finder.meter();
    // Shifted by one, so that the value -1 has a field too, of 0.
    std::vector<double> shifted = {0};
    shifted.insert(shifted.end(), table_.linear.begin(), table_.linear.end());
    double* const fields = shifted.data() + 1;
    double value = table_.index.program().objective.constant;
    const auto change = [&](int32_t variable, double sign) {
      if (variable < 0) return;
      value += sign * fields[variable];
      for (const auto [other, coefficient] : neighbors_[variable])
        fields[other] += sign * coefficient;
      meter.Add(8 + static_cast<Work>(neighbors_[variable].size()));
    };
    for (const int32_t variable : run->chosen) change(variable, 1);

    double best_value = finder.incumbent().value();
    std::vector<int32_t> best;
    for (const Work end = meter.spent() + budget;
         run->sweep < run->sweeps && meter.spent() < end && !meter.Stopped(); ++run->sweep) {
      const double temperature = hottest_ * std::pow(coldest_ / hottest_, run->sweep / run->sweeps);
      for (size_t group = 0; group < run->chosen.size(); ++group) {
        int32_t& present = run->chosen[group];
        for (size_t tries = groups_.values[group].size(); tries > 0; --tries) {
          const int32_t next = random_value(group);
          if (next == present ||
              fields[next] - fields[present] <= metropolis.Threshold(temperature))
            continue;
          change(std::exchange(present, next), -1);
          change(next, 1);
        }
      }
      meter.Add(50 + 5 * static_cast<Work>(shifted.size()));
      if (value <= best_value) continue;
      best_value = value;
      best = run->chosen;
    }
    std::vector<uint8_t> x(table_.linear.size());
    for (const int32_t variable : best) {
      if (variable >= 0) x[variable] = 1;
    }
    if (!best.empty()) finder.Offer(x);
    return run;
  }

 private:
  const FlipTable& table_;
  const Groups groups_;
  std::vector<std::vector<FlipTable::Neighbor>> neighbors_;
  double hottest_;
  double coldest_;
};

}  // namespace

std::unique_ptr<Heuristic> MakeGroupMoves(const FlipTable& table) {
  const Program& program = table.index.program();
  if (!program.IsQuadratic() || program.rows.empty()) return nullptr;
  Groups groups(program);
  if (groups.rows < program.rows.size()) return nullptr;
  return std::make_unique<GroupMoves>(table, std::move(groups));
}

}  // namespace cornercut::core
