// Elimination along a path decomposition, for a long, thin quadratic with small whole coefficients.
// It is exact. If there is no room to record the best value of every variable, those that it did
// record make the node's only child. A heuristic has usually found the optimum by then.

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"
#include "core/bounds/method.h"
#include "core/bounds/sweep/sweep_order.h"
#include "core/bounds/sweep/sweep_table.h"

namespace cornercut::core {
namespace {

constexpr int kWidestSweep = 27;
constexpr size_t kMostRecordedBytes = size_t{128} << 20;

struct PausedSweep : WarmStart {
  size_t ByteSize() const override { return table->ByteSize(); }

  // The visit that goes on takes it over. If it has to be repeated, it finds it further on.
  std::shared_ptr<SweepTable> table;
  size_t next = 0;
};

class Sweep : public Method {
 public:
  Sweep(const Program& program, UnitQuadratic quadratic, SweepOrder order)
      : program_(program), quadratic_(std::move(quadratic)), order_(std::move(order)) {}

  std::string_view name() const override { return "sweep"; }
  BoundMethod kind() const override { return BoundMethod::kElimination; }
  size_t ByteSize() const override {
    return 16 * program_.objective.terms.size() + 40 * order_.vertices.size();
  }
  MethodCost cost() const override {
    const Work work =
        SweepTable::WorkOf(1.5 * order_.entries, 4 * order_.vertices.size(), order_.width);
    return {.root = work,
            .likely = work,
            .most = work,
            .workspace_bytes = TableBytes() + TableBytes() / 8 + 300 * order_.vertices.size()};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t bytes) const override {
    return std::make_unique<Bounder>(*this, std::min(bytes, TableBytes() + kMostRecordedBytes));
  }

 private:
  struct Bounder : NodeBounder {
    Bounder(const Sweep& sweep, size_t bytes) : sweep(sweep), bytes(bytes) {}
    Verdict Bound(const Visit& visit) override { return sweep.Bound(visit, bytes); }

    const Sweep& sweep;
    const size_t bytes;
  };

  size_t TableBytes() const { return sizeof(int16_t) << order_.width; }

  Verdict Bound(const Visit& visit, size_t bytes) const {
    auto at = std::make_shared<PausedSweep>();
    if (visit.resumed) {
      *at = static_cast<const PausedSweep&>(*visit.warm_start);
    } else {
      at->table = std::make_shared<SweepTable>(quadratic_, order_.vertices, visit.fixings, bytes);
      visit.meter.Add(400 * static_cast<Work>(order_.vertices.size()));
    }
    Verdict verdict;
    if (!at->table->Run(at->next, visit.meter)) {
      verdict.paused = true;
      verdict.BranchOn(at->table->busiest(), /*one_first=*/false);
      verdict.warm_start = std::move(at);
      return verdict;
    }
    const ObjectiveValues& values = program_.values;
    const auto units = static_cast<double>(at->table->maximum());
    double sum = units * values.step;
    if (std::fma(units, values.step, -sum) > 0) sum = RoundUp(sum);
    verdict.bound = AddUp(AddUp(values.origin, sum), values.drift);
    if (verdict.bound <= visit.cutoff) return verdict;

    Literals best = at->table->BestLiterals();
    verdict.settled = std::ssize(best) == std::ranges::count(visit.fixings, Fixing::kFree);
    if (verdict.settled) {
      std::vector<uint8_t> x;
      for (const Fixing fixing : visit.fixings) x.push_back(fixing == Fixing::kOne ? 1 : 0);
      for (const Literal literal : best) x[VariableOf(literal)] = IsNegated(literal) ? 0 : 1;
      visit.finder.Offer(x);
    }
    // The best point in units may be short of the best by twice the drift.
    verdict.rest_bound = values.drift > 0 ? verdict.bound : -kInfinite;
    verdict.children.push_back({std::move(best)});
    return verdict;
  }

  const Program& program_;
  const UnitQuadratic quadratic_;
  const SweepOrder order_;
};

}  // namespace

std::unique_ptr<Method> MakeSweep(const Program& program, const Control& control) {
  const double step = program.values.step;
  const size_t count = program.num_variables;
  if (!program.rows.empty() || !(step > 0) || program.objective.Degree() != 2 ||
      program.objective.terms.size() > kWidestSweep * count) {
    return nullptr;
  }
  constexpr double kLargestValue = 32'767;
  UnitQuadratic quadratic = {std::vector<int32_t>(count),
                             std::vector<std::vector<UnitQuadratic::Neighbor>>(count)};
  std::vector<std::vector<int32_t>> neighbors(count);
  std::vector<double> weights(count);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    if (!(std::abs(coefficient / step) < kLargestValue)) return nullptr;
    const auto units = static_cast<int32_t>(std::round(coefficient / step));
    for (size_t k = 0; k < literals.size(); ++k) {
      const int32_t variable = VariableOf(literals[k]);
      const int32_t other = VariableOf(literals[literals.size() - 1 - k]);
      weights[variable] += std::abs(units);
      if (variable == other) quadratic.linear[variable] = units;
      if (variable == other) continue;
      quadratic.neighbors[variable].push_back({other, units});
      neighbors[variable].push_back(other);
    }
  }
  SweepOrder order = FindSweepOrder(neighbors, kWidestSweep, control);
  if (order.vertices.empty()) return nullptr;
  // Two entries differ by no more than the front's weights, and a step adds its variable's twice.
  std::ranges::sort(weights, std::greater());
  const double range =
      std::accumulate(weights.begin(), weights.begin() + order.width, 2 * weights[0]);
  if (range > kLargestValue) return nullptr;
  return std::make_unique<Sweep>(program, std::move(quadratic), std::move(order));
}

}  // namespace cornercut::core
