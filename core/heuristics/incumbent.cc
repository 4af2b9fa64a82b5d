#include "core/heuristics/incumbent.h"

#include <utility>

namespace cornercut::core {

Incumbent::Incumbent(const ObjectiveValues& values, const Referee& referee)
    : values_(&values), referee_(&referee) {
  UpdateCutoff();
}

bool Incumbent::Offer(Point point, Meter& meter) {
  const std::optional<double> value = referee_->Value(point, meter);
  if (value.has_value() && *value > value_)
    Adopt(*value, std::make_shared<Point>(std::move(point)));
  return value.has_value();
}

void Incumbent::Adopt(double value, std::shared_ptr<const Point> point) {
  if (!(value > value_)) return;
  value_ = value;
  point_ = std::move(point);
  UpdateCutoff();
}

void Incumbent::UpdateCutoff() {
  // The margin keeps the sharpened bound within a gap that was asked for.
  cutoff_ = values_->Blunt(values_->step > 0 ? goal() : goal() - values_->error);
}

}  // namespace cornercut::core
