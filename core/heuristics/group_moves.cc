// Simulated annealing over choices: a move gives one group another value, and its gain is known
// before it is made. Each run is half as long again as the last. Other rows, such as capacities,
// may be broken at a price, which rises while they are.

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
// With each sweep.
constexpr double kFineRise = 1.2;
constexpr double kFineFall = 0.95;

// The rows that the groups do not say, at a point.
class Fines {
 public:
  // `prices` has one for each row, in units of its largest coefficient.
  Fines(const FlipTable& table, const std::vector<std::vector<FlipTable::RowEffect>>& effects,
        std::vector<double>& prices)
      : table_(table), effects_(effects), prices_(prices), activities_(prices.size()) {}

  void Change(int32_t variable, double sign) {
    if (variable < 0) return;
    for (const FlipTable::RowEffect& effect : effects_[variable])
      activities_[effect.row] += sign * effect.coefficient;
  }

  // Of making a variable 1.
  double Of(int32_t variable) const {
    double fine = 0;
    if (variable < 0) return fine;
    for (const auto& [row, coefficient, literals] : effects_[variable]) {
      fine += prices_[row] * table_.row_scales[row] *
              (Miss(row, activities_[row] + coefficient) - Miss(row, activities_[row]));
    }
    return fine;
  }

  // Returns whether those rows all hold.
  bool Reprice(std::span<const int32_t> rows, Interval range) {
    bool hold = true;
    for (const int32_t row : rows) {
      const bool holds = Miss(row, activities_[row]) == 0;
      prices_[row] =
          std::clamp(prices_[row] * (holds ? kFineFall : kFineRise), range.lower, range.upper);
      hold &= holds;
    }
    return hold;
  }

 private:
  double Miss(int32_t row, double activity) const {
    const ProgramRow& sides = table_.index.program().rows[row];
    return std::max({sides.lower - activity, activity - sides.upper, 0.0});
  }

  const FlipTable& table_;
  const std::vector<std::vector<FlipTable::RowEffect>>& effects_;
  std::vector<double>& prices_;
  std::vector<double> activities_;
};

struct GroupRun : WarmStart {
  size_t ByteSize() const override { return 4 * chosen.size() + 8 * prices.size(); }

  // For each group, its variable that is 1, or -1.
  std::vector<int32_t> chosen;
  std::vector<double> prices;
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
      std::erase_if(effects_.emplace_back(table.effects[j]),
                    [&](const FlipTable::RowEffect& each) { return groups_.absorbed[each.row]; });
      fining_work_ += 6 * static_cast<Work>(effects_.back().size());
    }
    for (int32_t row = 0; row < std::ssize(groups_.absorbed); ++row) {
      if (!groups_.absorbed[row]) other_rows_.push_back(row);
    }
    std::ranges::sort(sizes);
    // From where a heavy term is often accepted to where a light one hardly is.
    hottest_ = sizes.empty() ? 1 : 0.6 * sizes[sizes.size() * 9 / 10];
    coldest_ = sizes.empty() ? 1 : 0.1 * sizes[sizes.size() / 10];
  }

  size_t ByteSize() const override { return 32 * table_.index.program().Entries(); }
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
      run->prices.assign(groups_.absorbed.size(), hottest_);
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
    Fines fines(table_, effects_, run->prices);
    for (const int32_t variable : run->chosen) {
      change(variable, 1);
      fines.Change(variable, 1);
    }

    double best_value = finder.incumbent().value();
    std::vector<int32_t> best;
    for (const Work end = meter.spent() + budget;
         run->sweep < run->sweeps && meter.spent() < end && !meter.Stopped(); ++run->sweep) {
      const double temperature = hottest_ * std::pow(coldest_ / hottest_, run->sweep / run->sweeps);
      for (size_t group = 0; group < run->chosen.size(); ++group) {
        int32_t& present = run->chosen[group];
        // Its own value changes neither the fields nor the fines of a group's values.
        fines.Change(present, -1);
        int32_t chosen = present;
        double worth = fields[chosen] - fines.Of(chosen);
        for (size_t tries = groups_.values[group].size(); tries > 0; --tries) {
          const int32_t next = random_value(group);
          const double next_worth = fields[next] - fines.Of(next);
          if (next_worth - worth <= metropolis.Threshold(temperature)) continue;
          chosen = next;
          worth = next_worth;
        }
        fines.Change(chosen, 1);
        if (chosen == present) continue;
        change(std::exchange(present, chosen), -1);
        change(chosen, 1);
      }
      meter.Add(50 + 5 * static_cast<Work>(shifted.size()) + fining_work_);
      if (!fines.Reprice(other_rows_, {coldest_, 1e6 * hottest_}) || value <= best_value) continue;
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
  std::vector<int32_t> other_rows_;
  // On those.
  std::vector<std::vector<FlipTable::RowEffect>> effects_;
  Work fining_work_ = 0;
  double hottest_;
  double coldest_;
};

}  // namespace

std::unique_ptr<Heuristic> MakeGroupMoves(const FlipTable& table) {
  const Program& program = table.index.program();
  if (!program.IsQuadratic() || program.rows.empty()) return nullptr;
  Groups groups(program);
  const auto is_linear = [](const ProgramRow& row) { return row.body.Degree() == 1; };
  if (groups.rows < program.rows.size() &&
      (groups.AreMostlyLone() || !std::ranges::all_of(program.rows, is_linear) ||
       FindSquare(program).has_value())) {
    return nullptr;
  }
  return std::make_unique<GroupMoves>(table, std::move(groups));
}

}  // namespace cornercut::core
