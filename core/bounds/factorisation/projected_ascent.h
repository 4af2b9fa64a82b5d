// Climbs a smooth concave function under a node's rows, by scaled gradient steps of Barzilai and
// Borwein's length. Each is projected onto the knapsack, and moves the other rows' prices.

#ifndef CORNERCUT_CORE_BOUNDS_FACTORISATION_PROJECTED_ASCENT_H_
#define CORNERCUT_CORE_BOUNDS_FACTORISATION_PROJECTED_ASCENT_H_

#include <span>
#include <vector>

#include "core/bounds/linear_bound.h"

namespace cornercut::core {

class ProjectedAscent {
 public:
  // `linear` must outlive it.
  explicit ProjectedAscent(LinearBound& linear) : linear_(linear) {}

  // From `x`, moved toward all zeros or all `copies` until it fits the knapsack. `copies` must
  // stay until the next start.
  void Start(std::vector<double> x, std::span<const double> copies, double length);

  // `linear` must have been solved for the tangent at x(), whose `slopes` these are. The curvature
  // along each variable is about the square of its leverage.
  void Step(std::span<const double> slopes, std::span<const double> leverages, double weight,
            Meter& meter);

  const std::vector<double>& x() const { return x_; }
  double length() const { return length_; }

 private:
  // Sets x_ to the step from last_x_, with the price that keeps it within the knapsack.
  void Project(Meter& meter);

  LinearBound& linear_;
  std::span<const double> copies_;
  std::vector<double> x_, last_x_, last_slopes_, yields_;
  double length_ = 0;
  double last_value_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_FACTORISATION_PROJECTED_ASCENT_H_
