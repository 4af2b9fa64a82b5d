// Rules that take a vertex out of a cut problem and keep its optimum.
//
// An edge is contracted if any cut that treats it against its sign can be mended at no loss, by
// moving one or two vertices. That holds for an edge that outweighs the others at one end, for one
// whose ends have much the same neighbours, and for some in triangles (Lange, Andres and Swoboda;
// Rehfeldt, Koch and Shinano). A vertex of three edges becomes a triangle on its neighbours.

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "core/base/rounding.h"
#include "core/presolve/shrinking.h"

namespace cornercut::core {
namespace {

using Arc = CutGraph::Arc;

// The rules on pairs take the square of a vertex's degree.
constexpr size_t kMostArcsForPairs = 16;
// All rules together may read each edge this often.
constexpr int64_t kReadsPerEdge = 300;

// Each vertex goes to its better side of its arcs. A contracted one has a single arc.
struct RemovedVertices : Undo {
  void Apply(Point& point) const override {
    for (auto vertex = vertices.rbegin(); vertex != vertices.rend(); ++vertex) {
      double gain = 0;
      for (const auto [head, weight] : vertex->second)
        gain += point.x[head] != 0 ? -weight : weight;
      point.x[vertex->first] = gain > 0 ? 1 : 0;
    }
  }
  size_t ByteSize() const override { return vertices.size() * sizeof(vertices[0]); }

  std::vector<std::pair<int32_t, absl::InlinedVector<Arc, 3>>> vertices;
};

class Contractor {
 public:
  explicit Contractor(CutGraph& graph) : graph_(graph), queued_(graph.size()) {
    for (int32_t vertex = 0; vertex < graph.size(); ++vertex) {
      Enqueue(vertex);
      reads_left_ += kReadsPerEdge * graph.degree(vertex);
    }
  }

  std::unique_ptr<const Undo> Run(const Control& control) {
    for (int64_t turn = 0; !queue_.empty() && reads_left_ > 0; ++turn) {
      if (turn % 256 == 0 && control.ShouldStop()) break;
      const int32_t vertex = queue_.front();
      queue_.pop_front();
      queued_[vertex] = false;
      Examine(vertex);
    }
    return undo_->vertices.empty() ? nullptr : std::move(undo_);
  }

 private:
  void Enqueue(int32_t vertex) {
    if (!queued_[vertex]) queue_.push_back(vertex);
    queued_[vertex] = true;
  }

  void Examine(int32_t u) {
    const std::vector<Arc> arcs = graph_.ArcsOf(u);
    reads_left_ -= std::ssize(arcs);
    if (arcs.empty()) return;
    const Arc heaviest = std::ranges::max(arcs, {}, [](Arc arc) { return std::abs(arc.weight); });
    if (2 * std::abs(heaviest.weight) >= graph_.strength(u)) return Contract(u, heaviest);
    if (arcs.size() == 3) return ReplaceStar(u);
    if (arcs.size() > kMostArcsForPairs) return;
    reads_left_ -= std::ssize(arcs) * std::ssize(arcs);
    for (const Arc arc : arcs) {
      if (PairAgrees(u, arc, arcs)) return Contract(u, arc);
    }
  }

  // Whether some optimum treats the edge as its sign asks.
  bool PairAgrees(int32_t u, Arc edge, const std::vector<Arc>& arcs) const {
    const int32_t v = edge.head;
    const double gain = std::abs(edge.weight);
    const double at_u = graph_.strength(u) - gain;
    const double at_v = graph_.strength(v) - gain;
    // Moving u and moving v together lose no more than this, and gain twice.
    double unlike = at_u + at_v;
    for (const auto [t, weight] : arcs) {
      const double q = t == v ? 0 : graph_.weight(v, t);
      if (q == 0) continue;
      // As if the edge asked for u and v on one side.
      const double p = edge.weight > 0 ? -weight : weight;
      unlike -= std::abs(p) + std::abs(q) - std::abs(p - q);
      // Outside the triangle, moving u alone changes the same edges as moving v and t.
      const double rest_u = at_u - std::abs(p);
      const double rest_v = at_v - std::abs(q);
      const double rest_t = graph_.strength(t) - std::abs(p) - std::abs(q);
      const double move_u = gain - std::min(rest_u, rest_v + rest_t);
      const double move_v = gain - std::min(rest_v, rest_u + rest_t);
      const double worst =
          std::min(std::max(move_u + p, move_v - q), std::max(move_u - p, move_v + q));
      if (worst >= graph_.Rounding(at_u + at_v + 2 * gain + graph_.strength(t))) return true;
    }
    return 2 * gain - unlike >= graph_.Rounding(at_u + at_v + 2 * gain);
  }

  void Contract(int32_t u, Arc edge) {
    int32_t v = edge.head;
    if (graph_.degree(u) > graph_.degree(v)) std::swap(u, v);
    const bool apart = edge.weight > 0;
    for (const auto [t, weight] : graph_.Isolate(u)) {
      if (apart) graph_.constant().AddConstant(weight);
      if (t != v) graph_.Add(v, t, apart ? -weight : weight);
      Enqueue(t);
    }
    undo_->vertices.push_back({u, {{v, edge.weight}}});
  }

  void ReplaceStar(int32_t u) {
    const std::vector<Arc> arcs = graph_.Isolate(u);
    // The vertex's best gain with no neighbour apart from the others, and with each one apart.
    const double total = arcs[0].weight + arcs[1].weight + arcs[2].weight;
    const double none = std::max(total, 0.0);
    const auto apart = [&](int k) {
      return std::max(arcs[k % 3].weight, total - arcs[k % 3].weight);
    };
    double size = 0;
    for (int k = 0; k < 3; ++k) {
      graph_.Add(arcs[k].head, arcs[(k + 1) % 3].head,
                 (apart(k) + apart(k + 1) - apart(k + 2) - none) / 2);
      size += std::abs(arcs[k].weight);
      Enqueue(arcs[k].head);
    }
    graph_.constant().AddConstant(none);
    graph_.constant().error = AddUp(graph_.constant().error, graph_.Rounding(size));
    undo_->vertices.push_back({u, {arcs.begin(), arcs.end()}});
  }

  CutGraph& graph_;
  std::deque<int32_t> queue_;
  std::vector<bool> queued_;
  int64_t reads_left_ = 0;
  std::unique_ptr<RemovedVertices> undo_ = std::make_unique<RemovedVertices>();
};

}  // namespace

std::unique_ptr<const Undo> ContractVertices(CutGraph& graph, const Control& control) {
  return Contractor(graph).Run(control);
}

}  // namespace cornercut::core
