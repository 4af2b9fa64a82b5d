// What a kind of function supplies for its envelope and cover cuts.
//
// The free set is t >= constant + H(x), where H is convex and positively
// homogeneous: the largest gains . x over all orders of the variables. Here the
// variables are those that the function depends on, numbered by their position
// in its support.

#ifndef CORNERCUT_CORE_ENVELOPE_H_
#define CORNERCUT_CORE_ENVELOPE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/control.h"

namespace cornercut::core {

// The variables that a function depends on, and how strongly.
struct Support {
  // Keeps the variables whose bound on the slope is not zero.
  static Support FromSlopeBounds(std::span<const double> bounds);

  int32_t size() const { return static_cast<int32_t>(variables.size()); }
  size_t ByteSize() const;

  // Increasing.
  std::vector<int32_t> variables;
  // For each coordinate of (x, t), its place in `variables`, or else size().
  // Arrays by position have that spare slot, so loops over a ray need no branch.
  std::vector<int32_t> positions;
  // By position: at least the magnitudes that add up to any gain of the variable.
  std::vector<double> slope_bounds;
};

// The entries of one ray, in the numbering of the corner.
struct Ray {
  std::span<const int32_t> indices;
  std::span<const double> values;
};

// Finds the facets of the free set. For one thread.
class GainOracle {
 public:
  virtual ~GainOracle() = default;

  // Sets gains[i] to the rise in H when i joins those before it in `order`.
  // Returns a bound on the error in each sum of gains along `order`, beyond
  // `Envelope::rounding`. Returns NaN if it fails or is stopped.
  virtual double Gains(std::span<const int32_t> order, std::span<double> gains) = 0;

  // Like Gains, but by the method of the paper, and perhaps with no bound on the
  // error. It steers the hybrid Newton method.
  virtual void PlainGains(std::span<const int32_t> order, std::span<double> gains) {
    Gains(order, gains);
  }

  // Whether PlainGains differs from Gains.
  virtual bool has_plain_gains() const { return false; }
};

// Bounds the error in gains . y, if the gains follow the order of y, each sum of
// them along it is within `prefix_error`, and no |y_i| exceeds `largest`.
inline double ChainError(double prefix_error, double largest) { return 3 * prefix_error * largest; }

class Envelope {
 public:
  // `constant` is at least f(0). `rounding` times sum_i slope_bounds[i] * |y_i|
  // bounds the error of summing H(y).
  Envelope(const Support& support, std::span<const double> apex, double constant, double rounding);
  virtual ~Envelope() = default;

  virtual std::unique_ptr<GainOracle> MakeGainOracle(const Control& control) const = 0;

  const Support& support() const { return support_; }
  // The x of the apex by position, and 0 in the spare slot.
  std::span<const double> apex() const { return apex_; }
  // At most t0 - constant.
  double height() const { return height_; }
  double rounding() const { return rounding_; }

 private:
  const Support& support_;
  std::vector<double> apex_;
  double height_;
  double rounding_;
};

// Sorts the positions in `order` by falling `values`, the lowest first on a tie.
void SortDescending(std::span<const double> values, std::span<int32_t> order);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_ENVELOPE_H_
