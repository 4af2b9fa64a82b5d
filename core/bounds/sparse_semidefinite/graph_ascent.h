// Burer and Monteiro's method on a graph: each vertex has a unit vector, and an edge's s_u * s_v
// becomes the product of its ends' vectors. Odd cycles enter an augmented Lagrangian. All this is
// in single precision, and nothing that it finds is trusted.

#ifndef CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_GRAPH_ASCENT_H_
#define CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_GRAPH_ASCENT_H_

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "core/bounds/semidefinite/quasi_newton.h"
#include "core/bounds/sparse_semidefinite/odd_cycles.h"

namespace cornercut::core {

// The vectors, apart from any node.
struct SavedVectors {
  // The entry of s that each is for.
  std::vector<int32_t> origins;
  std::vector<float> vectors;
  float step = 0;
};

class GraphAscent : private QuasiNewton {
 public:
  GraphAscent(const SpinGraph& graph, OddCycles& cycles) : graph_(graph), cycles_(cycles) {}

  // For the graph as it now is. What `saved` lacks is drawn at random.
  void Load(const SavedVectors& saved, std::minstd_rand& random, Meter& meter);
  SavedVectors Save() const;

  // Takes up to `steps` steps. The cycles' next multipliers are then those of the new point.
  void Climb(int steps, Meter& meter);
  // About the dual of the relaxation in which those multipliers stay as they are.
  std::span<const float> Diagonal(int sweeps, Meter& meter);

  // Without its constant.
  double objective() const { return objective_; }
  // By edge.
  std::span<const float> products() const { return products_; }
  const float* VectorOf(size_t vertex) const { return &point_[vertex * kVertexRank]; }

 private:
  double Evaluate(const AlignedFloats& point, AlignedFloats& gradient) override;
  void Move(float step) override;
  Work StepWork() const;

  const SpinGraph& graph_;
  OddCycles& cycles_;
  // By edge.
  AlignedFloats costs_;
  std::vector<float> products_, weights_;
  // By vertex.
  std::vector<float> radial_, lengths_;
  double objective_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_GRAPH_ASCENT_H_
