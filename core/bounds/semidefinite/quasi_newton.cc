#include "core/bounds/semidefinite/quasi_newton.h"

#include <algorithm>
#include <cmath>

namespace cornercut::core {

void QuasiNewton::Resize(size_t length, float step) {
  constexpr size_t kRememberedSteps = 3;
  for (AlignedFloats* vector :
       {&point_, &gradient_, &trial_, &trial_gradient_, &direction_, &preconditioner_}) {
    vector->assign(length, 0);
  }
  pairs_.resize(kRememberedSteps + 1);
  for (Pair& pair : pairs_) {
    pair.step.resize(length);
    pair.fall.resize(length);
  }
  step_ = step > 0 ? step : 0.1F;
}

// The two-loop recursion, with each update fused with the next product.
float QuasiNewton::FindDirection(size_t pairs) {
  const size_t length = point_.size();
  float* const direction = direction_.data();
  std::copy_n(gradient_.data(), length, direction);
  const float* const preconditioner = preconditioner_.data();
  if (pairs == 0) return ScaleAndDot(length, step_, preconditioner, direction, gradient_.data());
  float product = Dot(length, pairs_[0].step.data(), direction);
  for (size_t k = 0; k < pairs; ++k) {
    Pair& pair = pairs_[k];
    pair.share = pair.inverse_curvature * product;
    const bool last = k + 1 == pairs;
    product = CombineAndDot(length, -pair.share, pair.fall.data(), direction,
                            pairs_[last ? k : k + 1].step.data());
  }
  product = ScaleAndDot(length, step_, preconditioner, direction, pairs_[pairs - 1].fall.data());
  for (size_t k = pairs; k-- > 0;) {
    const Pair& pair = pairs_[k];
    product = CombineAndDot(length, pair.share - pair.inverse_curvature * product, pair.step.data(),
                            direction, k == 0 ? gradient_.data() : pairs_[k - 1].fall.data());
  }
  return product;
}

void QuasiNewton::Ascend(int steps, Work step_work, Meter& meter) {
  const size_t length = point_.size();
  double value = Evaluate(point_, gradient_);
  meter.Add(step_work);
  size_t pairs = 0;
  for (; steps > 0 && !meter.Stopped(); --steps) {
    float slope = FindDirection(pairs);
    if (!(slope > 0)) slope = FindDirection(pairs = 0);
    if (!(slope > 1e-7 * std::abs(value))) break;
    float step = 1;
    double reached = 0;
    constexpr int kMostTrials = 6;
    int trial = 0;
    for (; trial < kMostTrials; ++trial) {
      meter.Add(step_work);
      Move(step);
      reached = Evaluate(trial_, trial_gradient_);
      if (reached >= value + 1e-4 * step * slope) break;
      // To the top of the parabola through what is known.
      const double share = 0.5 * step * slope / (step * slope - (reached - value));
      step *= share > 0.1 ? static_cast<float>(std::min(share, 0.5)) : 0.1F;
    }
    if (trial == kMostTrials) {
      Evaluate(point_, gradient_);
      step_ = std::max(0.1F * step_, 1e-6F);
      break;
    }
    Pair& pair = pairs_.back();
    SubtractAndDot(length, trial_.data(), point_.data(), pair.step.data(), point_.data());
    const float curvature = SubtractAndDot(length, gradient_.data(), trial_gradient_.data(),
                                           pair.fall.data(), pair.step.data());
    const float squares = WeightedSquare(length, preconditioner_.data(), pair.fall.data());
    point_.swap(trial_);
    gradient_.swap(trial_gradient_);
    value = reached;
    if (!(curvature > 1e-20F && squares > 1e-20F)) {
      pairs = 0;
      step_ = std::min(2 * step_, 10.0F);
      continue;
    }
    pair.inverse_curvature = 1 / curvature;
    step_ = std::min(curvature / squares, 10.0F);
    std::rotate(pairs_.begin(), pairs_.end() - 1, pairs_.end());
    pairs = std::min(pairs + 1, pairs_.size() - 1);
  }
}

}  // namespace cornercut::core
