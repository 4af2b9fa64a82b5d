#include "core/bounds/factorisation/projected_ascent.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace cornercut::core {

void ProjectedAscent::Start(std::vector<double> x, std::span<const double> copies, double length) {
  x_ = std::move(x);
  copies_ = copies;
  length_ = length;
  last_x_.clear();
  const Interval room = linear_.room();
  double used = 0;
  double total = 0;
  for (size_t k = 0; k < x_.size(); ++k) {
    x_[k] = x_[k] > 0 ? std::min(x_[k], copies[k]) : 0;
    used += x_[k] * linear_.WeightAt(k);
    total += copies[k] * linear_.WeightAt(k);
  }
  for (size_t k = 0; k < x_.size(); ++k) {
    if (linear_.WeightAt(k) == 0) continue;
    if (used > room.upper && used > 0) x_[k] *= room.upper / used;
    if (used < room.lower && used < total)
      x_[k] += (copies[k] - x_[k]) * (room.lower - used) / (total - used);
    x_[k] = std::clamp(x_[k], 0.0, copies[k]);
  }
}

void ProjectedAscent::Step(std::span<const double> slopes, std::span<const double> leverages,
                           double weight, Meter& meter) {
  const double value = linear_.ValueAt(x_) / weight;
  if (!last_x_.empty()) {
    double square = 0;
    double fall = 0;
    for (size_t k = 0; k < x_.size(); ++k) {
      const double move = x_[k] - last_x_[k];
      square += move * move * length_ / (yields_[k] * weight);
      fall += move * (last_slopes_[k] - slopes[k]);
    }
    // A step that has gone far downhill is near a singular matrix, where slopes mislead.
    if (!(value > last_value_ - 0.1)) {
      for (size_t k = 0; k < x_.size(); ++k) x_[k] = last_x_[k] + 0.4 * (x_[k] - last_x_[k]);
      last_value_ -= 0.01;
      return;
    }
    if (fall > 0 && square > 0) length_ = std::clamp(square / fall, 1e-2, 30.0);
  }
  last_value_ = value;
  last_x_ = x_;
  last_slopes_.assign(slopes.begin(), slopes.end());
  const double usual = std::accumulate(leverages.begin(), leverages.end(), 1e-9) /
                       static_cast<double>(leverages.size());
  const double least = 0.1 * std::min(usual, 1.0);
  yields_.resize(x_.size());
  for (size_t k = 0; k < x_.size(); ++k) {
    const double leverage = std::max(leverages[k], least);
    yields_[k] = length_ / (weight * leverage * leverage);
  }
  Project(meter);
  constexpr int kPriceRounds = 3;
  for (int round = 0; round < kPriceRounds && linear_.has_rows(); ++round) {
    if (linear_.AimPrices(x_, yields_, meter) == 0) break;
    linear_.MovePrices(1);
    linear_.Solve(0, slopes, 0, meter);
    Project(meter);
  }
}

// Newton's method on the price, within a bracket.
void ProjectedAscent::Project(Meter& meter) {
  constexpr int kMostRounds = 40;
  const std::span<const double> profits = linear_.profits();
  const Interval room = linear_.room();
  Interval bracket = {0, 0};
  double price = 0;
  double side = 0;
  for (int round = 0; round < kMostRounds; ++round) {
    double used = 0;
    double response = 0;
    for (size_t k = 0; k < x_.size(); ++k) {
      const double weight = linear_.WeightAt(k);
      const double wanted = last_x_[k] + yields_[k] * (profits[k] - price * weight);
      x_[k] = wanted > 0 ? std::min(wanted, copies_[k]) : 0;
      used += weight * x_[k];
      response += x_[k] == wanted ? weight * weight * yields_[k] : 0;
    }
    meter.Add(3 * static_cast<Work>(x_.size()));
    if (round == 0) {
      side = std::min(std::max(used, room.lower), room.upper);
      for (size_t k = 0; k < x_.size(); ++k) {
        const double weight = linear_.WeightAt(k);
        if (weight == 0) continue;
        bracket = {
            std::min(bracket.lower, (profits[k] + (last_x_[k] - copies_[k]) / yields_[k]) / weight),
            std::max(bracket.upper, (profits[k] + last_x_[k] / yields_[k]) / weight)};
      }
    }
    if (std::abs(used - side) <= 1e-10 * used) return;
    (used > side ? bracket.lower : bracket.upper) = price;
    price = round == 0 ? linear_.result().price() : price + (used - side) / response;
    if (!(price > bracket.lower && price < bracket.upper))
      price = (bracket.lower + bracket.upper) / 2;
  }
}

}  // namespace cornercut::core
