// Splits a program into parts that share no term and no row. Searching them apart adds
// their costs, where one search would multiply them.

#ifndef CORNERCUT_CORE_PRESOLVE_PARTS_H_
#define CORNERCUT_CORE_PRESOLVE_PARTS_H_

#include <cstdint>
#include <vector>

#include "core/model/program.h"

namespace cornercut::core {

// The components with no more variables than this are left together, as one part.
inline constexpr int32_t kSmallComponent = 12;

struct ProgramPart {
  // Its objective has no constant.
  Program program;
  // For each of its variables, the whole program's. Increasing.
  std::vector<int32_t> variables;
};

// The largest first. Empty unless there are at least two, and for a program with priced
// columns or a concave term.
std::vector<ProgramPart> SplitIntoParts(const Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_PARTS_H_
