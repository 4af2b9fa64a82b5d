// A sparse quadratic at a node, as constant + the sum over the edges of cost * s_u * s_v.

#ifndef CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPIN_GRAPH_H_
#define CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPIN_GRAPH_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/semidefinite/spins.h"
#include "core/kernels/graph_vectors.h"

namespace cornercut::core {

// What all nodes share. Its vertices are the entries of s apart from any node.
struct SpinQuadratic {
  explicit SpinQuadratic(const Program& program);
  size_t ByteSize() const { return 16 * edges.size(); }

  size_t size = 0;
  std::vector<GraphEdge> edges;
  // These are of the objective times `scale`, a power of two that brings the costs near 1.
  std::vector<double> costs;
  // It includes the rounding in the costs, here and at any node.
  double constant = 0;
  double scale = 1;
};

class SpinGraph {
 public:
  void Reset(const SpinQuadratic& quadratic, const Visit& visit);

  const NodeSpins& spins() const { return spins_; }
  size_t size() const { return spins_.size(); }
  // In increasing order.
  std::span<const GraphEdge> edges() const { return edges_; }
  std::span<const double> costs() const { return costs_; }
  double constant() const { return constant_; }
  // The length of the vertex's costs as a vector. It is positive.
  float strength(size_t vertex) const { return strengths_[vertex]; }

  ArcLists adjacency() const { return {starts_, arcs_}; }
  // Their heads increase.
  std::span<const GraphArc> ArcsOf(size_t vertex) const {
    return RunOf<GraphArc>(arcs_, starts_, vertex);
  }
  // -1 if there is none.
  int32_t EdgeBetween(int32_t u, int32_t v) const;

 private:
  NodeSpins spins_;
  std::vector<GraphEdge> edges_;
  std::vector<double> costs_;
  double constant_ = 0;
  std::vector<float> strengths_;
  std::vector<int32_t> starts_;
  std::vector<GraphArc> arcs_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_SPIN_GRAPH_H_
