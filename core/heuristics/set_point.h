// A binary point that knows what exchanges would do to a program's concave term. It serves the
// search alone, and bounds no rounding.

#ifndef CORNERCUT_CORE_HEURISTICS_SET_POINT_H_
#define CORNERCUT_CORE_HEURISTICS_SET_POINT_H_

#include <cstdint>
#include <memory>
#include <span>

#include "core/base/work.h"
#include "core/model/program.h"

namespace cornercut::core {

// It begins with every variable at 0.
class SetPoint {
 public:
  virtual ~SetPoint() = default;

  // The function, without its weight.
  virtual double value() const = 0;
  virtual void Set(int32_t variable, bool chosen) = 0;
  // Returns the change if `out` leaves, which is 0 for -1. For each variable that is not chosen,
  // sets the change if it then joins as well.
  virtual double Exchange(int32_t out, std::span<double> changes) = 0;
};

// The arguments must outlive the result.
std::unique_ptr<SetPoint> MakeFramePoint(const Frame& frame, Meter& meter);
std::unique_ptr<SetPoint> MakeTablePoint(const ServiceTable& table, int32_t num_variables,
                                         Meter& meter);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_SET_POINT_H_
