#include "core/bounds/knapsack_bound.h"

#include <algorithm>
#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// The ratio at which the items, best first, come to weigh more than `limit`.
double CriticalRatio(std::span<KnapsackItem> items, double limit) {
  double ratio = 0;
  while (!items.empty()) {
    ratio = items[items.size() / 2].ratio;
    size_t above = 0;
    double heavier = 0;
    double equal = 0;
    for (KnapsackItem& item : items) {
      const KnapsackItem copy = item;
      const bool better = copy.ratio > ratio;
      heavier += better ? copy.weight : 0;
      equal += copy.ratio == ratio ? copy.weight : 0;
      item = items[above];
      items[above] = copy;
      above += better ? 1 : 0;
    }
    if (heavier > limit && above > 0) {
      items = items.first(above);
      continue;
    }
    limit -= heavier + equal;
    if (limit < 0) break;
    size_t below = 0;
    for (size_t k = above; k < items.size(); ++k) {
      items[below] = items[k];
      below += items[k].ratio < ratio ? 1 : 0;
    }
    items = items.first(below);
  }
  return ratio;
}

}  // namespace

double KnapsackPrice(std::span<KnapsackItem> items, double idle_weight, Interval room) {
  double wanted = 0;
  for (const KnapsackItem& item : items) wanted += item.ratio > 0 ? item.weight : 0;
  if (wanted > room.upper) return CriticalRatio(items, room.upper);
  if (wanted + idle_weight >= room.lower) return 0;
  return std::min(CriticalRatio(items, room.lower - idle_weight), 0.0);
}

void KnapsackBound::Solve(const Knapsack& knapsack, Interval room, std::span<const int32_t> free,
                          std::span<const double> profits, double constant, double error,
                          std::span<const double> copies) {
  const auto count = [copies](size_t k) { return copies.empty() ? 1 : copies[k]; };
  items_.clear();
  for (size_t k = 0; k < free.size(); ++k) {
    const double weight = knapsack.weights[free[k]];
    if (weight > 0) items_.push_back({profits[k] / weight, weight * count(k)});
  }
  const double price = price_ = KnapsackPrice(items_, 0, room);
  margins_.resize(free.size());
  shares_.resize(free.size());
  bound_ = constant + Refund(price, room);
  double size = std::abs(constant) + 3 * std::abs(price) * knapsack.total_weight;
  double left = price > 0 ? room.upper : room.lower;
  double tied = 0;
  for (size_t k = 0; k < free.size(); ++k) {
    const double weight = knapsack.weights[free[k]];
    margins_[k] = profits[k] - price * weight;
    bound_ += std::max(margins_[k], 0.0) * count(k);
    size += std::abs(profits[k]) * count(k);
    const bool tie = weight > 0 && profits[k] / weight == price;
    shares_[k] = tie ? -1 : margins_[k] > 0 ? 1 : 0;
    if (tie) tied += weight * count(k);
    if (shares_[k] == 1) left -= weight * count(k);
  }
  for (double& share : shares_) {
    if (share < 0) share = std::clamp(left / tied, 0.0, 1.0);
  }
  bound_ += error + static_cast<double>(knapsack.weights.size() + 8) * kEpsilon * size + kUnderflow;
  if (std::isnan(bound_)) bound_ = kInfinite;
}

void KnapsackBound::Report(std::span<const int32_t> free, size_t branch, bool one_first,
                           double cutoff, Verdict& verdict) const {
  verdict.bound = bound_;
  if (bound_ <= cutoff) return;
  if (std::isinf(bound_)) return verdict.BranchOn(free[branch], one_first);
  verdict.BranchOn(free[branch], one_first, bound_ - Loss(branch, false),
                   bound_ - Loss(branch, true));
  for (size_t k = 0; k < free.size(); ++k) {
    if (bound_ - std::abs(margins_[k]) <= cutoff) {
      verdict.implied.push_back(LiteralOf(free[k], /*negated=*/margins_[k] < 0));
    }
  }
}

}  // namespace cornercut::core
