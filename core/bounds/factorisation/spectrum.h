// Nikolov's factorisation bound on a frame, as a concave function of a fractional y.
//
// A set of s columns has at most s eigenvalues that are not 0. So for any orthonormal basis, and
// any rates t[0] <= t[1] <= ... <= 1 that are all equal to some T from a place q on,
//   log det(I + sum f f^T) <= sum over i < q of (h(t[i]) - h(T)) + sum over the columns of
//                             (h(T) + sum over i of t[i] f[i]^2),   with h(t) = t - 1 - log t.
// The best choice at y is the eigenvectors of sum y f f^T, with the small eigenvalues levelled
// out over the sum of y. If that sum is the dimension or more, this is the plain tangent.

#ifndef CORNERCUT_CORE_BOUNDS_FACTORISATION_SPECTRUM_H_
#define CORNERCUT_CORE_BOUNDS_FACTORISATION_SPECTRUM_H_

#include <span>
#include <vector>

#include "core/functions/function.h"
#include "core/model/frame.h"

namespace cornercut::core {

class Spectrum {
 public:
  static Work Cost(double columns, double dimension) {
    return EigenWork(dimension) + ProductWork(2 * columns * dimension * dimension) +
           columns * (5 + dimension / 2);
  }

  void Evaluate(const Frame& frame, std::span<const double> y, Meter& meter);

  // These are of the last point. The tangent allows for no rounding.
  const Overestimator& tangent() const { return tangent_; }
  // For each item, about the square root of the curvature along it.
  std::span<const double> leverages() const { return leverages_; }
  // The tangent, with all rounding.
  Overestimator Certify(const Frame& frame, Meter& meter) const;

 private:
  PaddedMatrix basis_, scaled_, turned_;
  std::vector<double> rates_, squares_, leverages_;
  Overestimator tangent_;
  // The largest h of a rate.
  double steepest_ = 0;
};

// Each item's gain by itself, which is at least its gain beside others.
Overestimator MarginalBound(const Frame& frame, Meter& meter);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_FACTORISATION_SPECTRUM_H_
