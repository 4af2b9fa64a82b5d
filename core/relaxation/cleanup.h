// Makes a valid row fit for a solver. No step removes a feasible point: whatever
// leaves the row is paid for in its side.

#ifndef CORNERCUT_CORE_RELAXATION_CLEANUP_H_
#define CORNERCUT_CORE_RELAXATION_CLEANUP_H_

#include "core/relaxation/columns.h"
#include "core/relaxation/relaxation.h"

namespace cornercut::core {

// The largest ratio between two coefficients of a returned row.
inline constexpr double kMaxCoefficientRatio = 1e7;

// Sorts and merges the entries, removes fixed columns and tiny coefficients, and
// sets the efficacy. Returns kNone or the reason to drop the row. A row that is
// kept with no entries proves infeasibility.
Reason CleanRow(const Columns& columns, const RelaxationOptions& options, Row& row);

// Lowers the coefficients of binary columns that satisfy the row on their own.
// The entries must be merged.
void TightenBinaryCoefficients(const Columns& columns, Row& row);

// Sorts the entries by column, adds up repeats, and drops zeros.
void MergeEntries(const Columns& columns, Row& row);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_CLEANUP_H_
