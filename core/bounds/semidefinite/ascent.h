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
//
// A direction that V has left cannot tell it that the multipliers have gone wrong there, and the
// certificate pays dearly for that. So a logarithmic barrier on V's singular values keeps every
// direction alive, as in an interior point method.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_

#include <algorithm>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/semidefinite/inequalities.h"
#include "core/bounds/semidefinite/lifting.h"
#include "core/bounds/semidefinite/quasi_newton.h"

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

class Ascent : private QuasiNewton {
 public:
  Ascent(const LiftedNode& node, Inequalities& inequalities)
      : node_(node), inequalities_(inequalities) {}

  // For the node as it now is. What `saved` lacks is drawn at random.
  void Load(const SavedPoint& saved, std::minstd_rand& random, Meter& meter);
  SavedPoint Save() const;

  // Takes up to `steps` steps. The inequalities' next multipliers are then those of the new point.
  // The barrier adds `barrier_gap` to the bound that they give.
  // It works best if V has been given a `turn` to its principal axes of late.
  void Climb(int steps, float penalty, double barrier_gap, bool turn, Meter& meter);

  // The squared lengths of V's rows as the last climb began. After a turn, they fall.
  std::span<const float> squares() const { return squares_; }

  // For each i, the sum over j of X_ij times its weight in the Lagrangian.
  std::span<const float> radial() const { return {radial_.data(), node_.shape().size}; }
  // X's column 0.
  float Correlation(size_t i) const { return x_[i * node_.shape().stride]; }
  // All of X, and then the priced columns.
  const float* FullMatrix();
  // Which side of a random hyperplane each column of V is on, as a sign.
  std::span<const float> RandomSides(std::minstd_rand& random);

 private:
  // A node of few variables leaves some rows of V empty.
  size_t UsedRows() const { return std::min(node_.shape().rank, node_.shape().size); }
  void TurnToPrincipalAxes(Meter& meter);
  void Precondition();
  double Evaluate(const AlignedFloats& point, AlignedFloats& gradient) override;
  void Move(float step) override;
  // Of one evaluation, with the step that leads to it.
  Work StepWork() const;

  const LiftedNode& node_;
  Inequalities& inequalities_;
  size_t length_ = 0;
  AlignedFloats costs_, x_, weights_, symmetric_, radial_, sides_;
  float penalty_ = 0;
  // The weight of each logarithm.
  float barrier_ = 0;
  std::vector<float> squares_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_ASCENT_H_
