// The optimum of a model of some dozens of binaries, in whole numbers, by a Russian doll search.
// This shares no code with the product.

#ifndef CORNERCUT_TESTS_CORE_SEARCH_EXACT_SEARCH_H_
#define CORNERCUT_TESTS_CORE_SEARCH_EXACT_SEARCH_H_

#include <cstdint>
#include <optional>

#include "tests/core/bounds/exact_model.h"

namespace cornercut::testing {

struct ExactOptimum {
  // The search ended within its limit.
  bool known = false;
  // In the objective's units, negated if the model minimises. Nothing if there is no solution.
  std::optional<int64_t> units;
};

// The model must have only binary columns, and no design.
ExactOptimum SearchExactly(const ExactModel& model, int64_t most_nodes);

}  // namespace cornercut::testing

#endif  // CORNERCUT_TESTS_CORE_SEARCH_EXACT_SEARCH_H_
