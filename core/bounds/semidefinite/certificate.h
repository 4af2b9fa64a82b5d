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
//
// With that factor R, a point falls short of the bound by |R s|^2 / 2. If two of its spins differ,
// then |a . s| = 2 for their difference a, and so |R s| >= 2 / |z| where R^T z = a.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_

#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/semidefinite/inequalities.h"
#include "core/kernels/aligned_vector.h"

namespace cornercut::core {

// The scaled objective is at most base - s^T matrix s / 2 at every feasible point.
struct DualMatrix {
  // Its upper triangle.
  AlignedVector matrix;
  double base = 0;
  // How many sets of multipliers it is an average of.
  int count = 0;
  // At least the sum of the magnitudes of its entries, and of its base.
  double size = 0;
};

// Bounds are on the scaled objective.
class Certificate {
 public:
  explicit Certificate(const LiftedNode& node) : node_(node) {}

  // Takes these multipliers into a moving average of the node's earlier ones. Their errors partly
  // cancel, so the average needs far less of a shift. Returns their own bound for a shift of 0.
  double Add(const Inequalities& inequalities, std::span<const float> y, Meter& meter);
  DualMatrix& average() { return average_; }

  // Whether `bound` can be proved.
  bool Proves(double bound, Meter& meter);

  // A bound that can. Its distance from the best is about 2^-refinements of that
  // between the best and what a perfect y would give. `shift` is where the search
  // starts, and where it ended.
  double Search(int refinements, double& shift, Meter& meter);

  // Keeps those of the pairs of spins that are equal at every point that is worth more than
  // `cutoff`. `shift` is one that holds.
  void KeepForced(double cutoff, double shift, std::vector<SpinPair>& pairs, Meter& meter);

  // Of one factorisation.
  static Work FactoringWork(size_t size);

 private:
  void Prepare(const Inequalities& inequalities, std::span<const float> y, Meter& meter);
  double BoundAt(double shift) const;
  bool Holds(double shift, Meter& meter);

  const LiftedNode& node_;
  std::vector<double> weights_;
  // Of Diag(y) - W.
  DualMatrix latest_, average_;
  AlignedVector factor_;
  double trace_ = 0;
  // From each entry of W at its better end.
  double plain_bound_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_CERTIFICATE_H_
