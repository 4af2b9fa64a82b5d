// Dantzig's bound on a linear function under a knapsack row.

#ifndef CORNERCUT_CORE_BOUNDS_KNAPSACK_BOUND_H_
#define CORNERCUT_CORE_BOUNDS_KNAPSACK_BOUND_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/method.h"
#include "core/model/knapsack.h"

namespace cornercut::core {

struct KnapsackItem {
  double ratio;
  double weight;
};

// The best price for a unit of weight. `items`, which it reorders, have positive
// weights, and further items of total weight `idle_weight` earn nothing.
double KnapsackPrice(std::span<KnapsackItem> items, double idle_weight, Interval room);

// What the sides refund at that price.
inline double Refund(double price, Interval room) {
  return price * (price > 0 ? room.upper : room.lower);
}

// The most that constant + profits . x can be over the free variables, the row
// included. Any `price` gives a valid bound, and this finds the best.
class KnapsackBound {
 public:
  // `error` bounds that of `constant` and the profits together. With `copies`, each of `free`
  // stands for so many variables that are alike.
  void Solve(const Knapsack& knapsack, Interval room, std::span<const int32_t> free,
             std::span<const double> profits, double constant, double error,
             std::span<const double> copies = {});

  double bound() const { return bound_; }
  double price() const { return price_; }
  // The k-th free variable's share in the best fractional point.
  double share(size_t k) const { return shares_[k]; }
  // What the bound loses if that variable takes `value`.
  double Loss(size_t k, bool value) const {
    return std::max(value ? -margins_[k] : margins_[k], 0.0);
  }

  // Sets the bound and the implied literals, and branches on the variable at place `branch`.
  void Report(std::span<const int32_t> free, size_t branch, bool one_first, double cutoff,
              Verdict& verdict) const;

 private:
  std::vector<KnapsackItem> items_;
  std::vector<double> margins_;
  std::vector<double> shares_;
  double bound_ = 0;
  double price_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_KNAPSACK_BOUND_H_
