// The order in which to eliminate variables, which decides the size of the tables.

#ifndef CORNERCUT_CORE_BOUNDS_ELIMINATION_ORDERING_H_
#define CORNERCUT_CORE_BOUNDS_ELIMINATION_ORDERING_H_

#include <cstdint>
#include <vector>

#include "core/base/control.h"

namespace cornercut::core {

// A table has two entries for each variable in it, so none may have more than this.
inline constexpr int kWidestTable = 40;

struct Ordering {
  std::vector<int32_t> variables;
  // The entries of all tables. Infinite if one is wider than kWidestTable.
  double work = 0;
};

// `cliques` are the sets of variables that share a term. Tries their given order, a
// breadth-first one, and least fill.
Ordering FindOrdering(int32_t num_variables, const std::vector<std::vector<int32_t>>& cliques,
                      const Control& control);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_ELIMINATION_ORDERING_H_
