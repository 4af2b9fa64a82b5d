#include "core/search/referees.h"

#include <algorithm>
#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// No search gets below its own rounding. If less is asked for, the gap stays open.
double GoalWithin(double gap, double value, const ObjectiveValues& values) {
  if (std::isinf(value)) return value;
  // Where there is a step, a bound that sharpens to the best value is off by no more.
  const double rounding =
      values.step > 0 ? 2 * (values.drift + values.error) : 3 * values.error + 3 * values.noise;
  return value + std::max(gap, rounding + 8 * kEpsilon * std::abs(value));
}

}  // namespace

std::optional<double> ModelReferee::Value(const Point& point, Meter& meter) const {
  if (forbid_solutions_) return std::nullopt;
  meter.Add(model_.reduction().recovery_work());
  const std::optional<ModelSolution> solution = model_.Recover(point);
  return solution.has_value() ? std::optional(solution->value) : std::nullopt;
}

double ModelReferee::AllowedGap(double value) const {
  return model_.reduction().optimality().AllowedGap(
      model_.reduction().model().sense() * value, gaps_, model_.reduction().program().values.step);
}

double ModelReferee::Goal(double value) const {
  return std::isinf(value) ? value : GoalWithin(AllowedGap(value), value, model_.program().values);
}

double ModelReferee::LeastGap(double value, double bound) const {
  if (!std::isfinite(bound - value)) return model_.reduction().optimality().LeastGap(gaps_);
  // The allowed gap grows with the distance from 0, and from the objective's constant.
  const auto near = [&](double target) {
    return AllowedGap(std::min(std::max(target, value), bound));
  };
  return std::min(near(0), near(model_.reduction().program().objective.constant));
}

std::optional<double> PartReferee::Value(const Point& point, Meter& meter) const {
  if (forbid_solutions_) return std::nullopt;
  meter.Add(4 * static_cast<Work>(program_.Entries()));
  for (const ProgramRow& row : program_.rows) {
    // The sides were widened further than the model allows.
    const double inward = std::max(row.widening - row.tolerance - row.noise, 0.0);
    const double activity = row.body.BinaryValue(point.x);
    if (activity < row.lower + inward || activity > row.upper - inward) return std::nullopt;
  }
  return program_.objective.BinaryValue(point.x);
}

double PartReferee::Goal(double value) const { return GoalWithin(gap_, value, program_.values); }

}  // namespace cornercut::core
