// Turns any multipliers into a proven bound. Adding multiplier * left side to the
// objective gives c + s^T W s / 2 + r . u, which is no less at any feasible point. If
// Diag(y + shift) - W is positive semidefinite, that is at most
//
//     c + sum |r| + sum (y + shift) / 2,
//
// whatever y is. An equation a . s = 0 lets a multiple of a a^T join the matrix.
//
// Definiteness is proved by Cholesky's method: if it runs to the end in floating point,
// no eigenvalue is below -(n + 1) * eps * trace (S. M. Rump, "Verification of positive
// definiteness", BIT 46, 2006).

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_

#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/semidefinite/inequalities.h"
#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

// Bounds are on the scaled objective.
class Certificate {
 public:
  explicit Certificate(const LiftedNode& node) : node_(node) {}

  void Prepare(const Inequalities& inequalities, std::span<const float> y, Meter& meter);

  // Whether `bound` can be proved.
  bool Proves(double bound, Meter& meter);

  // A bound that can. Its distance from the best is about 2^-refinements of that
  // between the best and what a perfect y would give. `shift` is where the search
  // starts, and where it ended.
  double Search(int refinements, double& shift, Meter& meter);

  // Of one factorisation.
  static Work FactoringWork(size_t size);

 private:
  double BoundAt(double shift) const;
  bool Holds(double shift, Meter& meter);

  const LiftedNode& node_;
  std::vector<double> weights_;
  // The upper triangle of Diag(y) - W, and a copy to factorise.
  AlignedVector matrix_;
  AlignedVector factor_;
  // The bound for a shift of 0, before the factorisation's error.
  double base_ = 0;
  double trace_ = 0;
  // From each entry of W at its better end.
  double plain_bound_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_
