#include "core/bounds/solutions/incumbent.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {

Incumbent::Incumbent(const Reduction& reduction, double known_value, Gaps gaps)
    : reduction_(reduction), gaps_(gaps) {
  SetValue(known_value);
}

bool Incumbent::Offer(std::span<const uint8_t> x, std::span<const double> priced) {
  std::optional<ModelSolution> solution = reduction_.Recover(x, priced);
  if (!solution.has_value()) return false;
  const std::lock_guard lock(mutex_);
  if (solution->value > value()) {
    SetValue(solution->value);
    solution_ = std::move(solution);
  }
  return true;
}

double Incumbent::goal() const {
  const double best = value();
  if (std::isinf(best)) return best;
  const ObjectiveValues& values = reduction_.program().values;
  // Where there is a step, a bound that sharpens to the best value is off by no more.
  const double rounding =
      values.step > 0 ? 2 * (values.drift + values.error) : 3 * values.error + 3 * values.noise;
  // No search gets below its own rounding. If the rule asks for less, the gap stays open.
  const double least_gap = rounding + 8 * kEpsilon * std::abs(best);
  const double value = model().sense() * best;
  return best + std::max(least_gap, reduction_.optimality().AllowedGap(value, gaps_, values.step));
}

void Incumbent::SetValue(double value) {
  value_ = value;
  const ObjectiveValues& values = reduction_.program().values;
  // The margin keeps the sharpened bound within a gap that was asked for.
  cutoff_ = values.Blunt(values.step > 0 ? goal() : goal() - values.error);
}

}  // namespace cornercut::core
