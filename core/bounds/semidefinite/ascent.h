// Burer and Monteiro's method for the semidefinite relaxation
//
//     maximise <C, X>  with  X positive semidefinite,  diag(X) = 1,  and inequalities g_k(X) >= 0.
//
// It writes X = V^T V, where V has few rows and unit columns, so that the first two conditions
// hold by themselves. The inequalities enter an augmented Lagrangian,
//
//     <C, X> - sum over k of max(0, multiplier_k - penalty * g_k(X))^2 / (2 * penalty),
//
// which L-BFGS maximises over the spheres of V's columns. A priced column's u is the sine of a
// further parameter. All this is in single precision, and nothing that it finds is trusted.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/semidefinite/inequalities.h"
#include "core/bounds/semidefinite/lanczos.h"
#include "core/bounds/semidefinite/lifting.h"

namespace cornercut::core {

// V and the priced columns' parameters, apart from any node.
struct SavedPoint {
  // The entry of s that each column is for.
  std::vector<int32_t> origins;
  // Row after row.
  std::vector<float> factor;
  std::vector<float> angles;
  float step = 0;
};

class Ascent {
 public:
  Ascent(const LiftedNode& node, Inequalities& inequalities)
      : node_(node), inequalities_(inequalities) {}

  // For the node as it now is. What `saved` lacks is drawn at random.
  void Load(const SavedPoint& saved, std::minstd_rand& random, Meter& meter);
  SavedPoint Save() const;

  // Takes up to `steps` steps. The inequalities' next multipliers are then those of the new point.
  void Climb(int steps, float penalty, Meter& meter);

  // Looks for a direction in which V should have grown, but had nothing to grow from. Returns
  // about how much that direction adds to the certificate's bound.
  double FindMissingDirection(std::minstd_rand& random);
  // Gives V a start in that direction. Returns false if V's rank had no room for it.
  bool Widen(std::minstd_rand& random);

  // The objective at X, without its constant.
  double objective() const { return objective_; }
  // For each i, the sum over j of X_ij times its weight in the Lagrangian.
  std::span<const float> radial() const { return {radial_.data(), node_.shape().size}; }
  // How far the priced columns are from their better bounds, in the Lagrangian's units.
  double PricedSlack() const;
  // X's column 0.
  float Correlation(size_t i) const { return x_[i * node_.shape().stride]; }
  // All of X, and then the priced columns.
  const float* FullMatrix();
  // Which side of a random hyperplane each column of V is on, as a sign.
  std::span<const float> RandomSides(std::minstd_rand& random);

 private:
  void Precondition(float penalty);
  double Evaluate(const AlignedFloats& point, float penalty, AlignedFloats& gradient);
  // Returns the slope along the new `direction_`.
  float FindDirection(size_t pairs);
  void Move(float step);
  // Of one evaluation, with the step that leads to it.
  Work StepWork() const;

  const LiftedNode& node_;
  Inequalities& inequalities_;
  size_t length_ = 0;
  AlignedFloats costs_, x_, weights_, symmetric_, radial_, sides_;
  AlignedFloats point_, gradient_, trial_, trial_gradient_, direction_;
  // For each parameter, about the reciprocal of the curvature along it.
  AlignedFloats preconditioner_;
  // The latest steps and the falls in the gradient along them, newest first.
  struct Pair {
    AlignedFloats step, fall;
    float inverse_curvature = 0;
    float share = 0;
  };
  std::vector<Pair> pairs_;
  // The length of a step along the plain gradient.
  float step_ = 0;
  Lanczos missing_, unused_;
  double objective_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_
