// Maximises a concave quadratic over the unit box, under its rows, by coordinate steps on an
// augmented Lagrangian. Variables and rows go by their places in the quadratic.

#ifndef CORNERCUT_CORE_BOUNDS_CONVEX_BOX_ASCENT_H_
#define CORNERCUT_CORE_BOUNDS_CONVEX_BOX_ASCENT_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/convex/dense_quadratic.h"

namespace cornercut::core {

class BoxAscent {
 public:
  // `data` must outlive the calls that follow. `fixings` are of the program's variables.
  void Load(const DenseQuadratic& data, std::span<const Fixing> fixings, std::span<const float> x,
            std::span<const float> prices, Meter& meter);
  // One step on each free variable, and then on each price.
  void Sweep(Meter& meter);

  struct Tangent {
    // Holds if A is positive semidefinite, and the gradient is fresh.
    double bound;
    // How much of that is due to the point not being the best for its prices.
    double slack;
  };
  Tangent Evaluate(Meter& meter);
  // Computes the gradient anew, as many steps wear it down.
  void Refresh(Meter& meter);

  std::span<const int32_t> free() const { return free_; }
  std::span<const double> x() const { return x_; }
  std::span<const double> prices() const { return prices_; }
  // As of the last evaluation: the tangent's slope along a free variable, after prices.
  double margin(int32_t variable) const { return margins_[variable]; }

 private:
  // The price that the row's activity and its last price give.
  double Pressure(int32_t row) const;

  const DenseQuadratic* data_ = nullptr;
  std::vector<int32_t> free_;
  double diagonal_size_ = 0;
  // By variable.
  std::vector<double> x_, gradient_, reaches_, margins_;
  // By row.
  std::vector<double> activities_, prices_, pressures_, penalties_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_CONVEX_BOX_ASCENT_H_
