// Symmetries of a program, and decisions that keep one point of each set that they exchange.

#ifndef CORNERCUT_CORE_PRESOLVE_SYMMETRY_H_
#define CORNERCUT_CORE_PRESOLVE_SYMMETRY_H_

#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// Every feasible point has one of the same value at which these all hold. It knows the two sides
// of a cut, and values that all choices can exchange, such as colours or the names of clusters.
std::vector<Literal> BreakSymmetry(const Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_SYMMETRY_H_
