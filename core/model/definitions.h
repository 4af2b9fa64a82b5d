// Removes the columns that only carry a value from one row to another, such as t
// in "maximise t subject to t <= f(x)".

#ifndef CORNERCUT_CORE_MODEL_DEFINITIONS_H_
#define CORNERCUT_CORE_MODEL_DEFINITIONS_H_

#include <cstdint>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// Priced column `column` is best at `value`, or as near to it as its bounds allow.
struct Definition {
  int32_t column = 0;
  Expression value;
  // 1 if it may not exceed the value, -1 if it may not fall below, 0 if both.
  int direction = 0;
};

// Replaces each such column, in the objective and the rows. A definition may use
// the columns of later ones. Columns from `first_function` on stand for the values
// of functions, and stay. With `lossless`, so do those that would lose a bound or
// their integrality.
std::vector<Definition> SubstituteDefinitions(Program& program, int32_t first_function,
                                              bool lossless);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_DEFINITIONS_H_
