// Picks the rows that are worth their place in the LP.

#ifndef CORNERCUT_CORE_RELAXATION_SELECTION_H_
#define CORNERCUT_CORE_RELAXATION_SELECTION_H_

#include <cstdint>
#include <vector>

#include "core/relaxation/relaxation.h"

namespace cornercut::core {

// Efficacy, discounted for density: a long row slows every later pivot.
double Score(const Row& row);

// Takes cleaned rows in order of score, skips each that repeats a taken one or
// whose cosine to it exceeds `max_parallelism`, and stops at `max_cuts`. Ties
// keep the order of `candidates`.
std::vector<Row> SelectRows(std::vector<Row> candidates, int32_t num_columns, int max_cuts,
                            double max_parallelism, Rejections& rejections);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_SELECTION_H_
