// Odd-cycle inequalities (see parity_graph.h). An edge costs d, or 1 - d if it is
// flipped, and a cycle with an odd number of flips is violated if it costs less
// than 1. Triangles are enumerated. If they are few, shortest paths in the
// doubled graph find the longer cycles, and they miss none.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "core/relaxation/families/families.h"
#include "core/relaxation/families/parity_graph.h"

namespace cornercut::core {
namespace {

// Scatters ties, which are the rule at the root, evenly over the graph.
uint32_t Scramble(uint64_t key) {
  key *= 0x9e3779b97f4a7c15;
  return static_cast<uint32_t>(((key ^ key >> 29) * 0xbf58476d1ce4e5b9) >> 32);
}

struct Triangle {
  // The cost in the high half, a tie-breaker in the low half.
  uint64_t rank;
  std::array<CycleEdge, 3> edges;
};

void KeepBestTriangles(size_t count, std::vector<Triangle>& triangles) {
  if (triangles.size() <= count) return;
  std::ranges::nth_element(triangles, triangles.begin() + count, {}, &Triangle::rank);
  triangles.resize(count);
}

// The `count` most violated, in order. At most one of a triangle's four
// inequalities is violated.
std::vector<Triangle> ViolatedTriangles(const ParityGraph& graph, size_t count, Round& round) {
  std::vector<Triangle> found;
  std::vector<const ParityGraph::Arc*> from_first(graph.num_nodes(), nullptr);
  for (int32_t first = 0; first < graph.num_nodes(); ++first) {
    if (first % 16 == 0 && round.Stopped()) break;
    for (const auto& arc : graph.upward_arcs(first)) from_first[arc.head] = &arc;
    for (const auto& a : graph.upward_arcs(first)) {
      for (const auto& b : graph.upward_arcs(a.head)) {
        const ParityGraph::Arc* c = from_first[b.head];
        if (c == nullptr) continue;
        const double sum = a.value + b.value + c->value;
        const double largest = std::max(std::max(a.value, b.value), c->value);
        const double cost = std::min(3 - sum, 1 + sum - 2 * largest);
        if (cost >= 1 - kMinViolation) continue;
        const bool all = cost == 3 - sum;
        const auto rank = static_cast<uint64_t>(std::lround(std::max(cost, 0.0) * 1e4)) << 32 |
                          Scramble(static_cast<uint64_t>(a.edge) << 32 | b.edge);
        const int flipped = a.value == largest ? 0 : b.value == largest ? 1 : 2;
        found.push_back({rank,
                         {{{a.edge, all || flipped == 0},
                           {b.edge, all || flipped == 1},
                           {c->edge, all || flipped == 2}}}});
      }
      if (found.size() > 4 * count) KeepBestTriangles(count, found);
    }
    for (const auto& arc : graph.upward_arcs(first)) from_first[arc.head] = nullptr;
  }
  KeepBestTriangles(count, found);
  std::ranges::sort(found, {}, &Triangle::rank);
  return found;
}

// Triangles that share few edges move the bound most, so each pass lets an edge
// be used once more. Returns how many were submitted.
int SubmitTriangles(const ParityGraph& graph, Round& round) {
  constexpr size_t kPoolFactor = 8;
  std::vector<Triangle> triangles = ViolatedTriangles(graph, kPoolFactor * round.max_cuts(), round);
  std::vector<int32_t> uses(graph.num_edges(), 0);
  int submitted = 0;
  for (int32_t allowed = 1; !triangles.empty() && submitted < round.max_cuts();
       allowed += 1 + allowed / 4) {
    std::erase_if(triangles, [&](const Triangle& triangle) {
      const auto worn = [&](CycleEdge step) { return uses[step.edge] >= allowed; };
      if (submitted == round.max_cuts() || std::ranges::any_of(triangle.edges, worn)) return false;
      for (const CycleEdge step : triangle.edges) ++uses[step.edge];
      round.Submit(graph.Inequality(triangle.edges));
      ++submitted;
      return true;
    });
  }
  return submitted;
}

// Dijkstra's method on states (node, parity of the flips so far). The two states
// of a node, reached from one source, close a walk with an odd number of flips.
// By symmetry the search need only reach the cost 1/2.
class CycleSearch {
 public:
  explicit CycleSearch(const ParityGraph& graph)
      : graph_(graph), labels_(2 * static_cast<size_t>(graph.num_nodes())) {}

  // Submits up to `count` new violated cycles near `source`, among them the most
  // violated through it. Returns how many.
  int Run(int32_t source, int count, Round& round) {
    Search(source, count);
    std::ranges::sort(meetings_);
    int submitted = 0;
    for (const auto& [cost, node] : meetings_) {
      if (submitted == count) break;
      TraceCycle(node);
      uint64_t key = 0;
      for (const CycleEdge step : cycle_) {
        const uint64_t code = 2 * static_cast<uint64_t>(step.edge) + step.flipped + 1;
        key += static_cast<uint64_t>(Scramble(code)) << 32 | Scramble(~code);
      }
      if (!seen_.insert(key).second) continue;
      round.Submit(graph_.Inequality(cycle_));
      ++submitted;
    }
    for (const int32_t state : reached_) labels_[state] = {};
    return submitted;
  }

 private:
  // Among cycles of equal violation, the shortest gives the strongest row.
  static constexpr double kHopCost = 1e-6;
  static constexpr double kLimit = 1 - kMinViolation;

  struct Label {
    double cost = kLimit;
    int32_t parent = -1;
    int32_t edge = -1;
  };

  void Search(int32_t source, int count) {
    using Entry = std::pair<double, int32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    labels_[2 * source].cost = 0;
    reached_ = {2 * source};
    queue.emplace(0.0, 2 * source);
    double best = kLimit;
    int meetings = 0;
    while (!queue.empty()) {
      const auto [cost, state] = queue.top();
      queue.pop();
      if (2 * cost >= (meetings > 4 * count ? best : kLimit)) break;
      if (cost > labels_[state].cost) continue;
      for (const ParityGraph::Arc& arc : graph_.arcs(state / 2)) {
        for (const int flip : {0, 1}) {
          const int32_t next = 2 * arc.head + ((state & 1) ^ flip);
          const double total =
              cost + kHopCost + std::max(flip == 1 ? 1 - arc.value : arc.value, 0.0);
          if (total >= labels_[next].cost) continue;
          if (labels_[next].parent < 0) reached_.push_back(next);
          labels_[next] = {total, state, arc.edge};
          if (2 * total < kLimit) queue.emplace(total, next);
          const double walk = total + labels_[next ^ 1].cost;
          meetings += walk < kLimit;
          best = std::min(best, walk);
        }
      }
    }
    meetings_.clear();
    for (const int32_t state : reached_) {
      const double walk = labels_[state].cost + labels_[state ^ 1].cost;
      if (state % 2 == 1 && walk < kLimit) meetings_.emplace_back(walk, state / 2);
    }
  }

  // Follows both states of `node` back until their paths meet. The inequality of
  // a closed walk is valid even if the walk is not a simple cycle.
  void TraceCycle(int32_t node) {
    cycle_.clear();
    int32_t far = 2 * node;
    int32_t near = 2 * node + 1;
    while (far != near) {
      if (labels_[far].cost < labels_[near].cost) std::swap(far, near);
      const Label& label = labels_[far];
      cycle_.push_back({label.edge, ((far ^ label.parent) & 1) == 1});
      far = label.parent;
      // Both paths pass through a nearer node's two states: its cycle is enough.
      if ((far ^ near) == 1) cycle_.clear();
    }
  }

  const ParityGraph& graph_;
  std::vector<Label> labels_;
  std::vector<int32_t> reached_;
  std::vector<std::pair<double, int32_t>> meetings_;
  std::vector<CycleEdge> cycle_;
  absl::flat_hash_set<uint64_t> seen_;
};

}  // namespace

void SeparateOddCycles(Round& round) {
  const ParityGraph graph(round.products(), round.columns());
  if (graph.num_edges() == 0) return round.Reject(Reason::kNotApplicable);
  int submitted = SubmitTriangles(graph, round);
  if (2 * submitted >= round.max_cuts()) return;

  std::vector<std::pair<uint32_t, int32_t>> sources;
  const auto salt = static_cast<uint64_t>(std::clamp(round.memory().history.requests, 0.0, 1e9));
  for (int32_t node = 0; node + 1 < graph.num_nodes(); ++node) {
    sources.emplace_back(Scramble(salt << 32 | node), node);
  }
  std::ranges::sort(sources);
  CycleSearch search(graph);
  const int per_source = 2 + round.max_cuts() / graph.num_nodes();
  for (const auto& [order, node] : sources) {
    if (submitted >= round.max_cuts() || round.Stopped()) break;
    submitted += search.Run(node, per_source, round);
  }
  if (submitted == 0) round.Reject(Reason::kNotViolated);
}

}  // namespace cornercut::core
