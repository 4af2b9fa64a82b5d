// What follows from the decisions that two literals are equal.

#ifndef CORNERCUT_CORE_SEARCH_TIES_H_
#define CORNERCUT_CORE_SEARCH_TIES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/presolve/propagation.h"

namespace cornercut::core {

// Sets each variable's leader, as a Visit has them. Returns false if the ties contradict each
// other.
bool FindLeaders(std::span<const LiteralTie> ties, size_t num_variables,
                 std::vector<Literal>& leaders);

// Makes the literals hold, with all that the rows and the ties then demand. Returns false if no
// feasible point has them. The fixings must have been propagated through the rows.
bool FixWithTies(std::vector<Literal> literals, std::span<const LiteralTie> ties,
                 Propagator& propagator, std::span<Fixing> fixings);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_TIES_H_
