#include "core/bounds/message_passing/capacity_prices.h"

#include <algorithm>
#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {

void CapacityPrices::Load(std::span<const float> prices, Meter& meter) {
  prices_.assign(prices.begin(), prices.end());
  prices_.resize(graph_.capacities.size());
  Charge(meter);
}

void CapacityPrices::Charge(Meter& meter) {
  gains_ = graph_.gains;
  constant_ = largest_ = 0;
  double size = 0;
  for (size_t k = 0; k < prices_.size(); ++k) {
    if (prices_[k] == 0) continue;
    const ChoiceGraph::Capacity& capacity = graph_.capacities[k];
    constant_ += prices_[k] * capacity.limit;
    size += prices_[k] * capacity.size;
    for (const auto& [value, use] : capacity.uses) {
      size += std::abs(graph_.gains[value]);
      gains_[value] -= prices_[k] * use;
      largest_ = std::max(largest_, std::abs(gains_[value]));
    }
  }
  constant_ += static_cast<double>(2 * prices_.size() + 4) * kEpsilon * size;
  meter.Add(static_cast<Work>(2 * graph_.num_uses));
}

bool CapacityPrices::Step(std::span<const uint8_t> chosen, double fall, Meter& meter) {
  std::vector<double> excesses;
  double squares = 0;
  for (size_t k = 0; k < prices_.size(); ++k) {
    const ChoiceGraph::Capacity& capacity = graph_.capacities[k];
    double& excess = excesses.emplace_back(-capacity.limit);
    for (const auto& [value, use] : capacity.uses) excess += chosen[value] * use;
    if (excess > 0 || prices_[k] > 0) squares += excess * excess / capacity.unit;
  }
  meter.Add(static_cast<Work>(graph_.num_uses));
  if (!(squares > 0)) return false;
  for (size_t k = 0; k < prices_.size(); ++k) {
    // An excess of far less than one use says little of how far to go.
    const double price =
        prices_[k] + fall * excesses[k] / (graph_.capacities[k].unit * std::max(squares, 1.0));
    prices_[k] = price > 0 && price < 1e30 ? static_cast<float>(price) : 0;
  }
  Charge(meter);
  return true;
}

}  // namespace cornercut::core
