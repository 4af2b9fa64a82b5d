// Projected gradient steps of Barzilai-Borwein length.

#include "core/relaxation/families/budget_ascent.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace cornercut::core {
namespace {

// The nearest point with free entries in [0, 1] that add up to `budget`.
void ProjectOnBudget(std::span<const int32_t> free, double budget, std::vector<double>& x) {
  double low = 0;
  double high = 0;
  for (const int32_t i : free) {
    low = std::min(low, x[i] - 1);
    high = std::max(high, x[i]);
  }
  for (int k = 0; k < 50; ++k) {
    const double shift = (low + high) / 2;
    double sum = 0;
    for (const int32_t i : free) sum += std::clamp(x[i] - shift, 0.0, 1.0);
    (sum > budget ? low : high) = shift;
  }
  for (const int32_t i : free) x[i] = std::clamp(x[i] - low, 0.0, 1.0);
}

// How far the tangent rises above its value at the point, within the budget.
double TangentGap(const TangentAt& at, std::span<const int32_t> free, double budget) {
  std::vector<double> slopes;
  double gap = 0;
  for (const int32_t i : free) {
    slopes.push_back(at.tangent.slopes[i]);
    gap -= at.tangent.slopes[i] * at.x[i];
  }
  std::ranges::sort(slopes, std::greater<>());
  for (const double slope : slopes) {
    gap += slope * std::clamp(budget, 0.0, 1.0);
    budget -= 1;
  }
  return gap;
}

}  // namespace

double ValueAt(const Overestimator& tangent, std::span<const double> x) {
  return std::inner_product(x.begin(), x.end(), tangent.slopes.begin(), tangent.constant);
}

std::optional<TangentAt> AscendWithinBudget(const Function& function, std::span<const double> x,
                                            std::span<const int32_t> free, double tolerance,
                                            int max_steps, const Control& control) {
  const auto tangent_at = [&](std::vector<double> point) -> std::optional<TangentAt> {
    std::optional<Overestimator> tangent = function.Tangent(point, control);
    if (!tangent.has_value()) return std::nullopt;
    return TangentAt{std::move(point), *std::move(tangent)};
  };
  double budget = 0;
  for (const int32_t i : free) budget += x[i];
  std::vector<double> even(x.begin(), x.end());
  for (const int32_t i : free) even[i] = std::min(budget / static_cast<double>(free.size()), 1.0);
  std::optional<TangentAt> current = tangent_at(std::move(even));
  if (!current.has_value()) return std::nullopt;

  double length = 0.1;
  for (int step = 0; step < max_steps && TangentGap(*current, free, budget) > tolerance; ++step) {
    std::vector<double> point = current->x;
    for (const int32_t i : free) point[i] += length * current->tangent.slopes[i];
    ProjectOnBudget(free, budget, point);
    std::optional<TangentAt> next = tangent_at(std::move(point));
    if (!next.has_value()) break;
    if (ValueAt(next->tangent, next->x) < ValueAt(current->tangent, current->x) - tolerance) {
      length /= 4;
      continue;
    }
    double distance = 0;
    double curvature = 0;
    for (const int32_t i : free) {
      const double move = next->x[i] - current->x[i];
      distance += move * move;
      curvature += move * (current->tangent.slopes[i] - next->tangent.slopes[i]);
    }
    current = std::move(next);
    if (!(curvature > 0)) break;
    length = std::min(distance / curvature, 1e6);
  }
  return current;
}

}  // namespace cornercut::core
