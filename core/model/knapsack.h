// One row with positive weights.

#ifndef CORNERCUT_CORE_MODEL_KNAPSACK_H_
#define CORNERCUT_CORE_MODEL_KNAPSACK_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// sides.lower <= weights . x <= sides.upper, at every feasible point. Both are finite.
struct Knapsack {
  // The row of that form which restricts the most variables. With none, all weights are 0.
  static Knapsack Find(const Program& program);

  // The sides that are left for the free variables.
  Interval Room(std::span<const Fixing> fixings) const;

  std::vector<double> weights;
  Interval sides = {0, 0};
  double total_weight = 0;
  // Null if there is none.
  const ProgramRow* row = nullptr;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_KNAPSACK_H_
