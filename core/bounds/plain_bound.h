// The bound that anyone would write down: the sum of the best terms that can count at once.

#ifndef CORNERCUT_CORE_BOUNDS_PLAIN_BOUND_H_
#define CORNERCUT_CORE_BOUNDS_PLAIN_BOUND_H_

#include "core/model/program.h"

namespace cornercut::core {

// On the program's objective, rounding included. It uses the rows that limit how many of
// their variables are 1, as far as they share none.
double PlainBound(const Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_PLAIN_BOUND_H_
