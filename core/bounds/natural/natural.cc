// The natural bound for a design, which is its continuous relaxation. Exchanges climb toward the
// best fractional design of the node. Wherever they stop, the function's tangent there lies above
// it, and the most that the tangent allows under the knapsack row is a bound.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "core/base/rounding.h"
#include "core/bounds/knapsack_bound.h"
#include "core/bounds/method.h"
#include "core/heuristics/design_point.h"
#include "core/heuristics/exchanges.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {
namespace {

constexpr int kRoundingsAtTheRoot = 8;
constexpr uint32_t kNodesPerRounding = 64;
constexpr Work kRoundingWork = 10 * kMillisecond;

struct NaturalStart : WarmStart {
  size_t ByteSize() const override { return x.size() * sizeof(double); }

  std::vector<double> x;
  // Of the climb that led here.
  size_t steps = 0;
};

class NaturalBounder : public NodeBounder {
 public:
  explicit NaturalBounder(const DesignData& data) : data_(data), point_(data) {}

  Verdict Bound(const Visit& visit) override {
    free_ = FreeVariables(visit.fixings);
    room_ = data_.knapsack.Room(visit.fixings);
    auto start = std::make_shared<NaturalStart>();
    start->x = StartingPoint(visit);
    if (visit.resumed) start->steps = static_cast<const NaturalStart&>(*visit.warm_start).steps;
    point_.Load(start->x, free_, visit.meter);
    Verdict verdict;
    verdict.paused = !Climb(visit, start->steps);
    for (size_t j = 0; j < start->x.size(); ++j) start->x[j] = std::clamp(point_.x()[j], 0.0, 1.0);
    if (!std::ranges::all_of(start->x, [](double value) { return value >= 0; }))
      start->x = StartingPoint(visit);

    const size_t branch = ChooseBranch(start->x);
    verdict.BranchOn(free_[branch], /*one_first=*/true);
    if (Certify(start->x, visit))
      linear_.Report(free_, branch, /*one_first=*/true, visit.cutoff, verdict);
    if (verdict.bound <= visit.cutoff) return verdict;
    if (!verdict.paused) Round(start->x, visit);
    verdict.warm_start = std::move(start);
    return verdict;
  }

 private:
  // The parent's point, moved toward all zeros or all ones until it fits the row.
  std::vector<double> StartingPoint(const Visit& visit) const {
    std::vector<double> x(visit.fixings.size(), 0.5);
    if (visit.warm_start != nullptr) x = static_cast<const NaturalStart&>(*visit.warm_start).x;
    double used = 0;
    double total = 0;
    for (size_t j = 0; j < x.size(); ++j) {
      if (visit.fixings[j] != Fixing::kFree) {
        x[j] = visit.fixings[j] == Fixing::kOne ? 1 : 0;
        continue;
      }
      used += x[j] * data_.knapsack.weights[j];
      total += data_.knapsack.weights[j];
    }
    for (const int32_t j : free_) {
      if (data_.knapsack.weights[j] == 0) continue;
      if (used > room_.upper && used > 0) x[j] *= room_.upper / used;
      if (used < room_.lower && used < total)
        x[j] += (1 - x[j]) * (room_.lower - used) / (total - used);
      x[j] = std::clamp(x[j], 0.0, 1.0);
    }
    return x;
  }

  // Until the tangent would close the node, or is near enough a value that will not.
  // Returns false if it paused.
  bool Climb(const Visit& visit, size_t& steps) {
    const size_t most_steps = (visit.thorough ? 200 : 20) * (free_.size() + 5);
    const Work setup = visit.meter.spent() / 2;
    while (++steps <= most_steps && point_.Shift(visit.meter)) {
      if (steps % 4 != 0) continue;
      visit.meter.Add(25 * static_cast<Work>(free_.size()));
      const std::span<const double> slopes = point_.Slopes();
      const double value = point_.Value();
      double constant = value;
      for (size_t k = 0; k < free_.size(); ++k) constant -= slopes[k] * point_.x()[free_[k]];
      linear_.Solve(data_.knapsack, room_, free_, slopes, constant, 0);
      const double gap = linear_.bound() - value;
      if (linear_.bound() < visit.cutoff - 1e-9 * (1 + std::abs(value)) ||
          !(gap > 1e-9 * data_.term.weight))
        break;
      if (!visit.thorough && gap < 0.5 * (value - visit.cutoff)) break;
      if (visit.ShouldPause(setup) || visit.meter.Stopped()) return false;
    }
    return true;
  }

  bool Certify(std::span<const double> x, const Visit& visit) {
    const ConcaveTerm& term = data_.term;
    std::vector<double> at = term.fixed_values;
    for (size_t k = 0; k < at.size(); ++k) {
      if (term.variables[k] >= 0) at[k] = x[term.variables[k]];
    }
    visit.meter.Add(TangentWork(term));
    const std::optional<Overestimator> tangent =
        term.function->Tangent(at, visit.meter.control().WithGrace());
    if (!tangent.has_value()) return false;
    std::vector<double> slopes = data_.linear;
    double constant = data_.program.objective.constant + term.weight * tangent->constant;
    double size = std::abs(term.weight * tangent->constant) + objective_size_;
    for (size_t k = 0; k < at.size(); ++k) {
      const int32_t j = term.variables[k];
      if (j < 0 ? at[k] == 0 : visit.fixings[j] == Fixing::kZero) continue;
      (j < 0 ? constant : slopes[j]) += term.weight * tangent->slopes[k];
      size += std::abs(term.weight * tangent->slopes[k]);
    }
    std::vector<double> profits;
    for (size_t j = 0; j < slopes.size(); ++j) {
      if (visit.fixings[j] == Fixing::kOne) constant += slopes[j];
      if (visit.fixings[j] == Fixing::kFree) profits.push_back(slopes[j]);
    }
    const auto sums = static_cast<double>(at.size() + slopes.size() + 4);
    linear_.Solve(data_.knapsack, room_, free_, profits, constant, sums * kEpsilon * size);
    return true;
  }

  size_t ChooseBranch(std::span<const double> x) const {
    // The largest: its absence costs most, and the other child is nearly this node again.
    return std::ranges::max_element(free_, {}, [&](int32_t j) { return x[j]; }) - free_.begin();
  }

  // Takes the largest values that fit, perhaps shaken, and then swaps.
  void Round(std::span<const double> x, const Visit& visit) const {
    std::minstd_rand& random = visit.finder.random();
    const int roundings = visit.thorough                      ? kRoundingsAtTheRoot
                          : random() % kNodesPerRounding == 0 ? 1
                                                              : 0;
    for (int k = 0; k < roundings && (k == 0 || !visit.meter.OverBudget()); ++k) {
      std::vector<double> keys(x.begin(), x.end());
      for (double& key : keys) key += k > 0 ? std::uniform_real_distribution(-0.4, 0.4)(random) : 0;
      std::vector<double> design = FillDesign(data_, visit.fixings, keys);
      ExchangeVectors(data_, visit.fixings, kRoundingWork, design, visit.finder);
    }
  }

  const DesignData& data_;
  const double objective_size_ = data_.program.objective.Size({});
  std::vector<int32_t> free_;
  Interval room_ = {0, 0};
  DesignPoint point_;
  KnapsackBound linear_;
};

class NaturalBound : public Method {
 public:
  explicit NaturalBound(const Program& program) : data_(program) {}

  std::string_view name() const override { return "natural bound"; }
  BoundMethod kind() const override { return BoundMethod::kConcave; }
  size_t ByteSize() const override { return data_.ByteSize(); }
  MethodCost cost() const override {
    const DOptimal& design = data_.term.design;
    const size_t numbers = design.columns.size() + size_t{1} * design.dimension * design.dimension;
    return {.root = 20 * TangentWork(data_.term),
            .likely = 1000 * TangentWork(data_.term),
            .workspace_bytes = 2 * sizeof(double) * numbers + 4 * ByteSize()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<NaturalBounder>(data_);
  }

 private:
  const DesignData data_;
};

}  // namespace

std::unique_ptr<Method> MakeNaturalBound(const Program& program, const Control& /*control*/) {
  if (!program.concave.has_value() || !DesignData::Suits(program)) return nullptr;
  // A node costs about this many operations, and must end within a slice.
  const DOptimal& design = program.concave->design;
  const double columns = static_cast<double>(design.columns.size()) / design.dimension;
  constexpr double kMostNodeWork = 3e8;
  if (std::max<double>(columns, design.dimension) * static_cast<double>(design.columns.size()) >
      kMostNodeWork)
    return nullptr;
  return std::make_unique<NaturalBound>(program);
}

}  // namespace cornercut::core
