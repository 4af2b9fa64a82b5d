// Finds the diagonal that makes a quadratic concave with the least bound. It is the dual of the
// semidefinite relaxation, which the mixing method of Wang, Chang and Kolter solves: each variable
// has a unit vector, and each in turn is set to its best for the others.

#ifndef CORNERCUT_CORE_BOUNDS_CONVEX_DIAGONAL_H_
#define CORNERCUT_CORE_BOUNDS_CONVEX_DIAGONAL_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/convex/dense_quadratic.h"

namespace cornercut::core {

inline constexpr size_t kMixingRank = 16;

// One pass over `count` variables.
inline Work MixingWork(size_t count) {
  return static_cast<Work>(count) * (80 + 2.2 * static_cast<Work>(count));
}

class Mixing {
 public:
  // `vectors` has kMixingRank numbers for each variable, and `prices` one for each row.
  Mixing(DenseQuadratic& quadratic, std::vector<double> vectors, std::vector<double> prices);

  // Also sets the quadratic's diagonal to about the dual.
  void Sweep(Meter& meter);

  const std::vector<double>& vectors() const { return vectors_; }

 private:
  DenseQuadratic& quadratic_;
  // A vector's first entry is 2 x - 1.
  std::vector<double> vectors_;
  // By variable: the slope at the middle of the box, and the rows' penalties' curvature.
  std::vector<double> slopes_, curvatures_;
  // By row.
  std::vector<double> prices_, penalties_, activities_;
};

// Raises the diagonal until Cholesky's method proves the matrix definite, as the semidefinite
// bound's certificate does. The two are shares of each row's length. Returns false if it was
// stopped, or the most is too little.
bool MakeDefinite(DenseQuadratic& quadratic, double least_shift, double most_shift, Meter& meter);

// Tries the diagonal with which the binary point `x` of the program is stationary. If that makes
// the quadratic concave, the point is the best in the box, and no relaxation needs solving.
bool MakeStationary(DenseQuadratic& quadratic, std::span<const uint8_t> x, Meter& meter);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_CONVEX_DIAGONAL_H_
