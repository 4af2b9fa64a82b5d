// Moves a choice graph's capacities into its gains, each at a price. Any prices that are not
// negative give a bound, and subgradient steps look for good ones.

#ifndef CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CAPACITY_PRICES_H_
#define CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CAPACITY_PRICES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/message_passing/choice_graph.h"

namespace cornercut::core {

class CapacityPrices {
 public:
  explicit CapacityPrices(const ChoiceGraph& graph) : graph_(graph) {}

  // With none, all are 0.
  void Load(std::span<const float> prices, Meter& meter);
  // Moves the prices so that the values in `chosen`, which marks one of each choice, are worth
  // `fall` less. False if no price would move.
  bool Step(std::span<const uint8_t> chosen, double fall, Meter& meter);

  const std::vector<float>& prices() const { return prices_; }
  // By value. With `constant`, which includes their rounding, no solution is worth less.
  const std::vector<double>& gains() const { return gains_; }
  double constant() const { return constant_; }
  // The largest magnitude in the gains.
  double largest() const { return largest_; }

 private:
  void Charge(Meter& meter);

  const ChoiceGraph& graph_;
  std::vector<float> prices_;
  std::vector<double> gains_;
  double constant_ = 0;
  double largest_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CAPACITY_PRICES_H_
