// Finds the inequalities that X violates.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SEPARATION_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SEPARATION_H_

#include <cstddef>
#include <random>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/semidefinite/inequalities.h"

namespace cornercut::core {

// Each adds up to `limit`, the most violated first. `x` is the whole matrix.
class Separation {
 public:
  Separation(const LiftedNode& node, Inequalities& inequalities)
      : node_(node), inequalities_(inequalities) {}

  // `threshold` is what the least violated triangle of the last call was violated by, or 0.
  void AddTriangles(const float* x, size_t limit, float& threshold, Meter& meter);
  // Grows cliques of `size` spins from triangles that are held, by local search.
  void AddCliques(const float* x, int32_t size, size_t tries, size_t limit,
                  std::minstd_rand& random, Meter& meter);
  void AddSides(const float* x, size_t limit, Meter& meter);

 private:
  struct Candidate {
    float violation;
    CutName name;
  };
  void AddBest(size_t limit);

  const LiftedNode& node_;
  Inequalities& inequalities_;
  std::vector<ViolatedTriangle> triangles_;
  std::vector<Candidate> candidates_;
  AlignedFloats sum_;
  AlignedFloats mask_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SEPARATION_H_
