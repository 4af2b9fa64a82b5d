// The graph of the odd-cycle inequalities. Each product of two factors is an edge
// with the value d = x_u + x_v - 2 y_uv, and a root node has an edge d = x_j to
// every factor. At a feasible point d marks a cut, and a cut meets every cycle in
// an even number of edges.

#ifndef CORNERCUT_CORE_RELAXATION_FAMILIES_PARITY_GRAPH_H_
#define CORNERCUT_CORE_RELAXATION_FAMILIES_PARITY_GRAPH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/relaxation/columns.h"
#include "core/relaxation/product_index.h"
#include "core/relaxation/relaxation.h"

namespace cornercut::core {

// An edge of a cycle. An odd number of a cycle's edges are `flipped`.
struct CycleEdge {
  int32_t edge;
  bool flipped;
};

class ParityGraph {
 public:
  struct Arc {
    int32_t head;
    int32_t edge;
    // The edge's d, held to [0, 1].
    double value;
  };

  ParityGraph(const ProductIndex& products, const Columns& columns);

  // The root is the last node.
  int32_t num_nodes() const { return static_cast<int32_t>(node_columns_.size()) + 1; }
  int32_t num_edges() const { return static_cast<int32_t>(edges_.size()); }
  std::span<const Arc> arcs(int32_t node) const {
    return {arcs_.data() + starts_[node], arcs_.data() + starts_[node + 1]};
  }
  // The arcs to higher nodes, by increasing head.
  std::span<const Arc> upward_arcs(int32_t node) const {
    return {arcs_.data() + upward_starts_[node], arcs_.data() + starts_[node + 1]};
  }

  // sum over flipped edges of (1 - d) + sum over the others of d >= 1, halved.
  Row Inequality(std::span<const CycleEdge> cycle) const;

 private:
  struct Edge {
    int32_t tail;
    int32_t head;
    // ProductIndex::kNoColumn for an edge to the root.
    int32_t column;
  };

  std::vector<int32_t> node_columns_;
  std::vector<Edge> edges_;
  std::vector<int32_t> starts_;
  std::vector<int32_t> upward_starts_;
  std::vector<Arc> arcs_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_FAMILIES_PARITY_GRAPH_H_
