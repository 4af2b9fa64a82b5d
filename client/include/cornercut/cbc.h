// The adapter for CBC. Link cornercut::cbc.

#ifndef CORNERCUT_CBC_H_
#define CORNERCUT_CBC_H_

#include "absl/status/status.h"
#include "cornercut/separator.h"

class CbcModel;

namespace cornercut {

// Adds a cut generator that runs at the root and in the tree, under
// branchAndBound or CbcMain1. Call it once the model has its columns; their bounds
// may change later. Columns count from 0. `separator` must outlive the solve.
//
// Unless the model has an event handler of its own, or CBC preprocesses it, the
// final solution is checked as below.
void AttachToCbc(CbcModel& model, Separator& separator);

// Checks the model's best solution, if any, against the declared constraints. If it
// breaks one, the separator warns, and the result is FailedPrecondition.
absl::Status CheckCbcSolution(const CbcModel& model, Separator& separator);

// Of the model's latest solve. Its bound may be tighter than CBC's own.
Result CbcResult(const CbcModel& model, Separator& separator);

}  // namespace cornercut

#endif  // CORNERCUT_CBC_H_
