// The graph of the odd-cycle inequalities.
//
// The parity of a set S of factors, which is 1 if an odd number of them are 1, is
//
//   d_S = sum over nonempty T inside S of (-2)^(|T| - 1) y_T,
//
// so d_j = x_j and d_uv = x_u + x_v - 2 y_uv. The nodes are sets: the empty one,
// single factors and, for products of three and four factors, pairs. An edge has
// the parity of its ends' symmetric difference. At a feasible point the edges of
// parity 1 form a cut, and a cut meets every cycle in an even number of edges.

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
    // The edge's parity at the LP point. Outside [0, 1] only if the LP lacks some
    // of the product's rows.
    double value;
  };

  // `products` must outlive this.
  ParityGraph(const ProductIndex& products, const Columns& columns);

  // The empty set is the last node.
  int32_t num_nodes() const { return static_cast<int32_t>(upward_starts_.size()); }
  int32_t num_edges() const { return static_cast<int32_t>(edges_.size()); }
  std::span<const Arc> arcs(int32_t node) const {
    return {arcs_.data() + starts_[node], arcs_.data() + starts_[node + 1]};
  }
  // The arcs to higher nodes.
  std::span<const Arc> upward_arcs(int32_t node) const {
    return {arcs_.data() + upward_starts_[node], arcs_.data() + starts_[node + 1]};
  }

  // The column of the product of the edge's set.
  int32_t column(int32_t edge) const {
    return products_.subset_column(products_.subsets(edges_[edge].product)[edges_[edge].mask]);
  }

  // sum over flipped edges of (1 - d) + sum over the others of d >= 1, halved.
  Row Inequality(std::span<const CycleEdge> cycle) const;

 private:
  // tail < head. Its set is the factors of `product` that `mask` picks.
  struct Edge {
    int32_t tail;
    int32_t head;
    int32_t product;
    unsigned mask;
  };

  // Returns the number of nodes.
  int32_t FindEdges();

  // Calls visit(column, coefficient) for each term of the edge's parity.
  template <typename Visit>
  void Expand(const Edge& edge, Visit visit) const;

  const ProductIndex& products_;
  std::vector<Edge> edges_;
  std::vector<int32_t> starts_;
  std::vector<int32_t> upward_starts_;
  std::vector<Arc> arcs_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_FAMILIES_PARITY_GRAPH_H_
