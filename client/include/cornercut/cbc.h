// The adapter for CBC. Link cornercut::cbc.

#ifndef CORNERCUT_CBC_H_
#define CORNERCUT_CBC_H_

#include "cornercut/separator.h"

class CbcModel;

namespace cornercut {

// Adds a cut generator that runs at the root and in the tree, under
// branchAndBound or CbcMain1. Call it once the model has all its columns and
// bounds. Columns count from 0. `separator` must outlive the solve.
void AttachToCbc(CbcModel& model, Separator& separator);

}  // namespace cornercut

#endif  // CORNERCUT_CBC_H_
