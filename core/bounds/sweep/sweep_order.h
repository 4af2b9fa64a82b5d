// An order of a graph's vertices in which the front stays small. The front is the set of later
// vertices that have an earlier neighbour.

#ifndef CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_ORDER_H_
#define CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_ORDER_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "core/base/control.h"

namespace cornercut::core {

struct SweepOrder {
  std::vector<int32_t> vertices;
  // The largest front, and the sum of 2^front over the steps.
  int width = 0;
  double entries = std::numeric_limits<double>::infinity();
};

// It gives up early, with infinite `entries`, if no front of `widest` or less is in sight.
SweepOrder FindSweepOrder(const std::vector<std::vector<int32_t>>& neighbors, int widest,
                          const Control& control);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_ORDER_H_
