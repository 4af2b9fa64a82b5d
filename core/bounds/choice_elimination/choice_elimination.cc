// Elimination over choices of one value from several. All that holds a choice is summed, and its
// maximum over that choice is a new table on the others. It is exact, and quick where few choices
// meet in any table. A node whose tables would be too large is split first.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

#include "core/base/rounding.h"
#include "core/bounds/elimination/ordering.h"
#include "core/bounds/message_passing/choice_graph.h"
#include "core/bounds/method.h"

namespace cornercut::core {
namespace {

// Of all tables, at one node and in a whole search.
constexpr double kMostNodeCells = 1e7;
constexpr double kMostSearchCells = 1e11;
constexpr Work kWorkPerCell = 4;

// Choices go by their rank in the order of elimination.
struct ChoiceTable {
  // Increasing. The first changes quickest in `cells`.
  std::vector<int32_t> scope;
  std::vector<double> cells = {};
};

class ChoiceEliminator : public NodeBounder {
 public:
  ChoiceEliminator(const Program& program, const ChoiceGraph& graph, std::span<const int32_t> order)
      : program_(program), graph_(graph), order_(order), ranks_(order.size()), live_(order.size()) {
    for (int32_t rank = 0; rank < std::ssize(order); ++rank) ranks_[order[rank]] = rank;
  }

  // Finds each new table's scope. Returns the cells of all sums, or 0 if a choice has no value.
  double Plan(std::span<const Fixing> fixings) {
    for (size_t rank = 0; rank < order_.size(); ++rank) {
      live_[rank].resize(graph_.SizeOf(order_[rank]));
      live_[rank].resize(graph_.FindLive(order_[rank], fixings, live_[rank].data()));
      if (live_[rank].empty()) return 0;
    }
    scopes_.assign(order_.size(), {});
    loads_.assign(order_.size(), 0);
    double total = 0;
    for (int32_t rank = 0; rank < std::ssize(order_) && total <= kMostSearchCells; ++rank) {
      std::vector<int32_t>& scope = scopes_[rank];
      for (const ChoiceGraph::Arc& arc : ArcsOf(rank)) {
        const int32_t other = ranks_[arc.other];
        if (other > rank && IsOpen(rank) && IsOpen(other)) scope.push_back(other);
      }
      std::ranges::sort(scope);
      scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
      auto cells = static_cast<double>(live_[rank].size());
      for (const int32_t other : scope) cells *= static_cast<double>(live_[other].size());
      for (const int32_t other : scope) loads_[other] += cells;
      if (IsOpen(rank)) loads_[rank] += cells;
      total += cells;
      if (!scope.empty())
        scopes_[scope[0]].insert(scopes_[scope[0]].end(), scope.begin() + 1, scope.end());
    }
    return total;
  }

  Verdict Bound(const Visit& visit) override {
    Verdict verdict;
    visit.meter.Add(static_cast<Work>(500 + 300 * order_.size() + 20 * graph_.arcs.size()));
    const double cells = Plan(visit.fixings);
    if (cells == 0) {
      verdict.bound = -kInfinite;
      return verdict;
    }
    const size_t busiest = std::ranges::max_element(loads_) - loads_.begin();
    verdict.BranchOn(IsOpen(busiest) ? VariableAt(busiest, 0) : FreeVariables(visit.fixings)[0],
                     /*one_first=*/true);
    if (cells > kMostNodeCells) return verdict;

    FillBuckets();
    double sum = program_.objective.constant;
    for (int32_t rank = 0; rank < std::ssize(order_); ++rank) {
      ChoiceTable table = Eliminate(rank, visit.meter);
      if (visit.meter.Stopped()) return {};
      if (table.scope.empty()) {
        sum += table.cells[0];
      } else {
        buckets_[table.scope[0]].push_back(std::move(table));
      }
    }
    visit.finder.Offer(BestPoint());
    buckets_.clear();
    const auto summands = static_cast<double>(order_.size() + graph_.arcs.size() + 1);
    const double size = std::abs(program_.objective.constant) + summands * graph_.largest;
    const bool exact = program_.objective.IsWhole() && size < kLargestExactInteger;
    verdict.bound = AddUp(sum, exact ? 0 : summands * kEpsilon * size + kUnderflow);
    return verdict;
  }

 private:
  bool IsOpen(size_t rank) const { return live_[rank].size() > 1; }
  int32_t VariableAt(size_t rank, size_t value) const {
    return graph_.variables[graph_.starts[order_[rank]] + live_[rank][value]];
  }
  std::span<const ChoiceGraph::Arc> ArcsOf(size_t rank) const {
    return RunOf<ChoiceGraph::Arc>(graph_.arcs, graph_.arc_starts, order_[rank]);
  }

  // A bucket has the tables whose first choice is its own.
  void FillBuckets() {
    buckets_.assign(order_.size(), {});
    for (int32_t rank = 0; rank < std::ssize(order_); ++rank) {
      ChoiceTable own = {{rank}};
      for (const int32_t a : live_[rank])
        own.cells.push_back(graph_.gains[graph_.starts[order_[rank]] + a]);
      for (const ChoiceGraph::Arc& arc : ArcsOf(rank)) {
        const int32_t other = ranks_[arc.other];
        // An edge belongs to its open end, or else to its earlier one.
        if (IsOpen(rank) == IsOpen(other) ? other < rank : IsOpen(other)) continue;
        ChoiceTable pair = {{rank, other}};
        for (const int32_t b : live_[other]) {
          for (const int32_t a : live_[rank])
            pair.cells.push_back(graph_.tables[arc.table + a * graph_.SizeOf(arc.other) + b]);
        }
        if (IsOpen(other)) {
          buckets_[rank].push_back(std::move(pair));
        } else {
          std::ranges::transform(own.cells, pair.cells, own.cells.begin(), std::plus<>());
        }
      }
      buckets_[rank].push_back(std::move(own));
    }
  }

  ChoiceTable Eliminate(int32_t rank, Meter& meter) const {
    const std::vector<ChoiceTable>& bucket = buckets_[rank];
    const size_t values = live_[rank].size();
    ChoiceTable result = {scopes_[rank]};
    // For each choice of the scope and each table: how far its place moves when that choice goes on
    // to its next value, and the earlier ones go back to their first.
    std::vector<int64_t> moves(result.scope.size() * bucket.size());
    for (size_t t = 0; t < bucket.size(); ++t) {
      auto stride = static_cast<int64_t>(values);
      for (size_t k = 0; k < result.scope.size(); ++k) {
        const bool held = std::ranges::binary_search(bucket[t].scope, result.scope[k]);
        moves[k * bucket.size() + t] = static_cast<int64_t>(values) - (held ? 0 : stride);
        if (held) stride *= std::ssize(live_[result.scope[k]]);
      }
    }
    std::vector<int64_t> places(bucket.size());
    std::vector<size_t> digits(result.scope.size());
    while (!meter.Stopped()) {
      meter.Add(static_cast<Work>(3 + (values + 1) * bucket.size()));
      double best = -kInfinite;
      for (size_t a = 0; a < values; ++a) {
        double sum = 0;
        for (size_t t = 0; t < bucket.size(); ++t) sum += bucket[t].cells[places[t] + a];
        best = std::max(best, sum);
      }
      result.cells.push_back(best);
      size_t k = 0;
      for (; k < digits.size() && ++digits[k] == live_[result.scope[k]].size(); ++k) digits[k] = 0;
      if (k == digits.size()) break;
      for (size_t t = 0; t < bucket.size(); ++t) places[t] += moves[k * bucket.size() + t];
    }
    return result;
  }

  std::vector<uint8_t> BestPoint() const {
    std::vector<uint8_t> x(program_.num_variables);
    std::vector<size_t> made(order_.size());
    for (size_t rank = order_.size(); rank-- > 0;) {
      std::vector<double> sums(live_[rank].size());
      for (const auto& [scope, cells] : buckets_[rank]) {
        size_t place = 0;
        for (size_t k = scope.size(); k-- > 0;)
          place = place * live_[scope[k]].size() + made[scope[k]];
        for (size_t a = 0; a < sums.size(); ++a) sums[a] += cells[place + a];
      }
      made[rank] = std::ranges::max_element(sums) - sums.begin();
      if (const int32_t j = VariableAt(rank, made[rank]); j >= 0) x[j] = 1;
    }
    return x;
  }

  const Program& program_;
  const ChoiceGraph& graph_;
  const std::span<const int32_t> order_;
  std::vector<int32_t> ranks_;
  // By rank: the places of its possible values, the scope of its new table, and the cells of the
  // sums that it is in.
  std::vector<std::vector<int32_t>> live_, scopes_;
  std::vector<double> loads_;
  std::vector<std::vector<ChoiceTable>> buckets_;
};

class ChoiceElimination : public Method {
 public:
  ChoiceElimination(const Program& program, ChoiceGraph graph, std::vector<int32_t> order)
      : program_(program),
        graph_(std::move(graph)),
        order_(std::move(order)),
        cells_(ChoiceEliminator(program, graph_, order_)
                   .Plan(std::vector<Fixing>(program.num_variables, Fixing::kFree))) {}

  bool hopeless() const { return cells_ > kMostSearchCells; }

  std::string_view name() const override { return "elimination over choices"; }
  BoundMethod kind() const override { return BoundMethod::kElimination; }
  size_t ByteSize() const override { return graph_.ByteSize(); }
  MethodCost cost() const override {
    const double node_cells = std::min(cells_, kMostNodeCells);
    const Work setup = 200 * static_cast<Work>(graph_.arcs.size() + graph_.gains.size());
    return {.root = setup + kWorkPerCell * node_cells,
            .likely = setup + kWorkPerCell * cells_,
            .workspace_bytes = graph_.ByteSize() + static_cast<size_t>(8 * node_cells)};
  }
  std::unique_ptr<NodeBounder> MakeBounder(size_t /*bytes*/) const override {
    return std::make_unique<ChoiceEliminator>(program_, graph_, order_);
  }

 private:
  const Program& program_;
  const ChoiceGraph graph_;
  const std::vector<int32_t> order_;
  const double cells_;
};

}  // namespace

std::unique_ptr<Method> MakeChoiceElimination(const Program& program, const Control& control) {
  std::optional<ChoiceGraph> graph = ChoiceGraph::Make(program, control);
  if (!graph.has_value()) return nullptr;
  const auto count = static_cast<int32_t>(graph->num_choices());
  std::vector<std::vector<int32_t>> edges;
  for (int32_t choice = 0; choice < count; ++choice) {
    for (int32_t k = graph->later_starts[choice]; k < graph->arc_starts[choice + 1]; ++k)
      edges.push_back({choice, graph->arcs[k].other});
  }
  Ordering ordering = FindOrdering(count, edges, control);
  if (ordering.work > kMostSearchCells || control.ShouldStop()) return nullptr;
  auto method = std::make_unique<ChoiceElimination>(program, *std::move(graph),
                                                    std::move(ordering.variables));
  if (method->hopeless()) return nullptr;
  return method;
}

}  // namespace cornercut::core
