#include "core/kernels/graph_vectors.h"

#include <cmath>

#include "core/kernels/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernels/graph_vectors.cc"
#include "hwy/foreach_target.h"
// The line above must come first.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace cornercut::core::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kVertexRank>;
constexpr size_t kLanes = hn::MaxLanes(FloatTag());
constexpr size_t kParts = kVertexRank / kLanes;

// One vertex's vector, in registers.
struct Vertex {
  hn::Vec<FloatTag> parts[kParts];
};

HWY_INLINE Vertex LoadVertex(const float* vectors, size_t i) {
  Vertex vertex;
  for (size_t p = 0; p < kParts; ++p)
    vertex.parts[p] = hn::Load(FloatTag(), vectors + i * kVertexRank + p * kLanes);
  return vertex;
}

HWY_INLINE void StoreVertex(float factor, const Vertex& vertex, float* vectors, size_t i) {
  const FloatTag tag;
  for (size_t p = 0; p < kParts; ++p) {
    hn::Store(hn::Mul(hn::Set(tag, factor), vertex.parts[p]), tag,
              vectors + i * kVertexRank + p * kLanes);
  }
}

// factor * a + b.
HWY_INLINE Vertex Combine(float factor, const Vertex& a, const Vertex& b) {
  Vertex sum;
  for (size_t p = 0; p < kParts; ++p)
    sum.parts[p] = hn::MulAdd(hn::Set(FloatTag(), factor), a.parts[p], b.parts[p]);
  return sum;
}

HWY_INLINE float Product(const Vertex& a, const Vertex& b) {
  auto sum = hn::Mul(a.parts[0], b.parts[0]);
  for (size_t p = 1; p < kParts; ++p) sum = hn::MulAdd(a.parts[p], b.parts[p], sum);
  return hn::GetLane(hn::SumOfLanes(FloatTag(), sum));
}

HWY_INLINE Vertex SumOfNeighbors(const ArcLists& graph, size_t i, const float* weights,
                                 const float* vectors) {
  Vertex sum;
  for (auto& part : sum.parts) part = hn::Zero(FloatTag());
  for (int32_t k = graph.starts[i]; k < graph.starts[i + 1]; ++k)
    sum = Combine(weights[graph.arcs[k].edge], LoadVertex(vectors, graph.arcs[k].head), sum);
  return sum;
}

void EdgeProductsKernel(std::span<const GraphEdge> edges, const float* vectors, float* products) {
  for (const auto [u, v] : edges)
    *products++ = Product(LoadVertex(vectors, u), LoadVertex(vectors, v));
}

void VertexGradientsKernel(const ArcLists& graph, const float* weights, const float* vectors,
                           float* gradient, float* radial) {
  for (size_t i = 0; i + 1 < graph.starts.size(); ++i) {
    const Vertex own = LoadVertex(vectors, i);
    const Vertex sum = SumOfNeighbors(graph, i, weights, vectors);
    radial[i] = Product(own, sum);
    StoreVertex(1, Combine(-radial[i], own, sum), gradient, i);
  }
}

void MixVerticesKernel(const ArcLists& graph, const float* weights, float momentum, float* vectors,
                       float* lengths) {
  const float back = momentum / (1 + momentum);
  for (size_t i = 0; i + 1 < graph.starts.size(); ++i) {
    const Vertex sum = SumOfNeighbors(graph, i, weights, vectors);
    lengths[i] = std::sqrt(Product(sum, sum));
    if (!(lengths[i] > 1e-15F)) continue;
    const Vertex next = Combine(-back * lengths[i], LoadVertex(vectors, i), sum);
    StoreVertex(1 / std::sqrt(Product(next, next)), next, vectors, i);
  }
}

void RetractVerticesKernel(size_t count, const float* vectors, const float* direction, float step,
                           float* result) {
  for (size_t i = 0; i < count; ++i) {
    const Vertex moved = Combine(step, LoadVertex(direction, i), LoadVertex(vectors, i));
    StoreVertex(1 / std::sqrt(Product(moved, moved) + 1e-20F), moved, result, i);
  }
}

}  // namespace
}  // namespace cornercut::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cornercut::core {

HWY_EXPORT(EdgeProductsKernel);
HWY_EXPORT(VertexGradientsKernel);
HWY_EXPORT(MixVerticesKernel);
HWY_EXPORT(RetractVerticesKernel);

void EdgeProducts(std::span<const GraphEdge> edges, const float* vectors, float* products) {
  HWY_DYNAMIC_DISPATCH(EdgeProductsKernel)(edges, vectors, products);
}

void VertexGradients(const ArcLists& graph, const float* weights, const float* vectors,
                     float* gradient, float* radial) {
  HWY_DYNAMIC_DISPATCH(VertexGradientsKernel)(graph, weights, vectors, gradient, radial);
}

void MixVertices(const ArcLists& graph, const float* weights, float momentum, float* vectors,
                 float* lengths) {
  HWY_DYNAMIC_DISPATCH(MixVerticesKernel)(graph, weights, momentum, vectors, lengths);
}

void RetractVertices(size_t count, const float* vectors, const float* direction, float step,
                     float* result) {
  HWY_DYNAMIC_DISPATCH(RetractVerticesKernel)(count, vectors, direction, step, result);
}

}  // namespace cornercut::core
#endif
