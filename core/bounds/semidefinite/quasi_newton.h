// Limited-memory BFGS with a diagonal preconditioner, which climbs in single precision.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_QUASI_NEWTON_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_QUASI_NEWTON_H_

#include <cstddef>
#include <vector>

#include "core/base/work.h"
#include "core/kernels/float_vectors.h"

namespace cornercut::core {

class QuasiNewton {
 public:
  QuasiNewton(const QuasiNewton&) = delete;
  QuasiNewton& operator=(const QuasiNewton&) = delete;
  virtual ~QuasiNewton() = default;

 protected:
  QuasiNewton() = default;

  // Returns the value, and sets the gradient along the surface.
  virtual double Evaluate(const AlignedFloats& point, AlignedFloats& gradient) = 0;
  // Sets `trial_` to the point of the surface that is nearest to point_ + step * direction_.
  virtual void Move(float step) = 0;

  // Fills the vectors with zeros. A `step` of 0 means that none is known.
  void Resize(size_t length, float step);
  // Takes up to `steps` steps, and counts `step_work` for each evaluation. The last evaluation is
  // at the point that it ends at.
  void Ascend(int steps, Work step_work, Meter& meter);

  AlignedFloats point_, gradient_, trial_, direction_;
  // For each parameter, about the reciprocal of the curvature along it.
  AlignedFloats preconditioner_;
  // The length of a step along the plain gradient.
  float step_ = 0;

 private:
  // Returns the slope along the new `direction_`.
  float FindDirection(size_t pairs);

  AlignedFloats trial_gradient_;
  // The latest steps and the falls in the gradient along them, newest first.
  struct Pair {
    AlignedFloats step, fall;
    float inverse_curvature = 0;
    float share = 0;
  };
  std::vector<Pair> pairs_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_QUASI_NEWTON_H_
