// Rows of a program that is being made.

#ifndef CORNERCUT_CORE_MODEL_ROWS_H_
#define CORNERCUT_CORE_MODEL_ROWS_H_

#include "core/model/program.h"

namespace cornercut::core {

// Adds the row unless it always holds. One on a single priced column becomes a bound.
void AddProgramRow(ProgramRow row, Program& program);

// Dropping a row is always safe, so this does not mind rounding.
bool AlwaysHolds(const ProgramRow& row, const Program& program);

// Covers the z for which coefficient * z is within `range`.
Interval Divide(Interval range, double coefficient);

// Narrows one of the program's priced columns, or marks the program as infeasible.
void Narrow(Interval bounds, Domain& column, Program& program);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_ROWS_H_
