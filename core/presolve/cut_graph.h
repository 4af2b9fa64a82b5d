// A quadratic in binary variables as a weighted cut: constant + the sum of weight * [u != v] over
// the edges. Vertex j is variable j, and one more vertex stands for 0.

#ifndef CORNERCUT_CORE_PRESOLVE_CUT_GRAPH_H_
#define CORNERCUT_CORE_PRESOLVE_CUT_GRAPH_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/model/expression.h"

namespace cornercut::core {

class CutGraph {
 public:
  struct Arc {
    int32_t head;
    double weight;
  };

  // With `mirrored`, the last vertex's edges are only rounding, and are left out.
  CutGraph(const Expression& quadratic, int32_t num_variables, bool mirrored);

  int32_t size() const { return static_cast<int32_t>(degrees_.size()); }
  int32_t degree(int32_t vertex) const { return degrees_[vertex]; }
  // At least the sum of the magnitudes of its edges' weights.
  double strength(int32_t vertex) const { return strengths_[vertex]; }
  // 0 if there is no such edge.
  double weight(int32_t u, int32_t v) const;
  std::vector<Arc> ArcsOf(int32_t vertex);
  // Covers the rounding in a short sum of weights whose magnitudes total `size`.
  double Rounding(double size) const;

  void Add(int32_t u, int32_t v, double weight);
  // Returns the edges that it had.
  std::vector<Arc> Isolate(int32_t vertex);
  // With no terms. Its error covers all rounding so far.
  Expression& constant() { return constant_; }

 private:
  struct Edge {
    int32_t u, v;
    // 0 once it is gone.
    double weight;
  };
  static std::pair<int32_t, int32_t> KeyOf(int32_t u, int32_t v) { return std::minmax(u, v); }

  std::vector<Edge> edges_;
  absl::flat_hash_map<std::pair<int32_t, int32_t>, int32_t> places_;
  // They may list edges that are gone.
  std::vector<std::vector<int32_t>> edges_of_;
  std::vector<int32_t> degrees_;
  std::vector<double> strengths_;
  Expression constant_;
  // Every weight is a multiple of a half.
  bool halves_ = true;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_CUT_GRAPH_H_
