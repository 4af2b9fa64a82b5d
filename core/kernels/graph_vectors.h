// Single-precision kernels on a graph whose vertices each have a vector of kVertexRank entries.
// The vectors lie one after the other, and are aligned.

#ifndef CORNERCUT_CORE_KERNELS_GRAPH_VECTORS_H_
#define CORNERCUT_CORE_KERNELS_GRAPH_VECTORS_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/kernels/float_vectors.h"

namespace cornercut::core {

// A vertex fills the widest register.
inline constexpr size_t kVertexRank = kMaxFloatLanes;

struct GraphEdge {
  // The first is the larger.
  int32_t u, v;
};

struct GraphArc {
  int32_t head, edge;
};

// The arcs that leave vertex i are those from starts[i] to starts[i + 1].
struct ArcLists {
  std::span<const int32_t> starts;
  std::span<const GraphArc> arcs;
};

// For each edge, the product of its ends' vectors.
void EdgeProducts(std::span<const GraphEdge> edges, const float* vectors, float* products);

// Splits the weighted sum of each vertex's neighbours into `radial` times its own vector, and the
// rest.
void VertexGradients(const ArcLists& graph, const float* weights, const float* vectors,
                     float* gradient, float* radial);

// Sets each unit vector in turn to the direction of that sum, and `momentum` times its move
// further. `lengths` gets the sums' lengths.
void MixVertices(const ArcLists& graph, const float* weights, float momentum, float* vectors,
                 float* lengths);

// result = vectors + step * direction, each of unit length.
void RetractVertices(size_t count, const float* vectors, const float* direction, float step,
                     float* result);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_GRAPH_VECTORS_H_
