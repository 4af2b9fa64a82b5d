// The odd-cycle inequalities of Barahona and Mahjoub, each with its Lagrange multiplier.
//
// A walk of spins that ends at the negative of its start has a step between two of unlike sign. So
// the sum of 1 - a * b over its steps from a to b is at least 2.

#ifndef CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_ODD_CYCLES_H_
#define CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_ODD_CYCLES_H_

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "core/bounds/sparse_semidefinite/spin_graph.h"

namespace cornercut::core {

// What carries over from one node to another. Spins are apart from any node.
struct SavedCycles {
  // The walks, one after the other, and where each ends.
  std::vector<Spin> spins;
  std::vector<int32_t> ends;
  std::vector<float> multipliers;
};

class OddCycles {
 public:
  explicit OddCycles(const SpinGraph& graph) : graph_(graph) {}

  // For the graph as it now is.
  void Load(const SavedCycles& saved, Meter& meter);
  SavedCycles Save() const;

  // Adds cycles that the edges' `products` violate, by shortest paths from a few vertices.
  void Separate(std::span<const float> products, std::minstd_rand& random, Meter& meter);

  // Sets each next multiplier to max(0, multiplier - penalty * slack), and adds it times the
  // inequality to the edges' `weights`. Returns what the augmented Lagrangian loses.
  double AddPenaltyGradient(std::span<const float> products, std::span<float> weights);
  // The next multipliers become the present ones, and cycles with none are dropped. Returns the sum
  // of multiplier * slack.
  double UpdateMultipliers();
  // Adds each multiplier * slack to the edges' `weights`. Returns its constant, with all rounding.
  double AddTerms(std::span<double> weights) const;
  // Adds, for each vertex, the penalties of the cycles through it.
  void AddCurvature(std::span<float> curvatures) const;

  size_t num_steps() const { return steps_.size(); }

 private:
  struct Cycle {
    int32_t end;
    float penalty;
    float multiplier;
    float next;
    uint64_t hash;
  };
  // Takes the first odd cycle in the walk, if it runs along edges and is new.
  void Add(std::span<const Spin> walk, float multiplier);
  void SetProducts(std::span<const float> products);
  void SeparateFrom(int32_t source, Meter& meter);

  const SpinGraph& graph_;
  std::vector<Cycle> cycles_;
  // For each step, the spin that it leaves, and 2 * edge, plus 1 if it changes sign.
  std::vector<Spin> tails_;
  std::vector<int32_t> steps_;
  absl::flat_hash_set<uint64_t> hashes_;
  // By step: its product, and the force on it.
  std::vector<float> signed_products_, forces_;
  // By vertex: its place in `path_`, or -1.
  std::vector<int32_t> places_;
  std::vector<Spin> path_, walk_;
  // By spin, for shortest paths.
  struct Label {
    float distance;
    float length;
    Spin before;
  };
  std::vector<Label> labels_;
  std::vector<Spin> reached_;
  std::vector<std::pair<float, Spin>> heap_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SPARSE_SEMIDEFINITE_ODD_CYCLES_H_
