// The presolve that may remove feasible points, as long as one that is no worse stays. So it is
// not for a solver's nodes, nor for a model that is incomplete.

#ifndef CORNERCUT_CORE_PRESOLVE_SHRINKING_H_
#define CORNERCUT_CORE_PRESOLVE_SHRINKING_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/presolve/cut_graph.h"
#include "core/presolve/pass.h"

namespace cornercut::core {

struct ShrunkProgram {
  Program program;
  // For each of its variables, one of the larger program's that it stands for.
  std::vector<int32_t> origins;
  UndoStack undo_stack;
};

// Nothing if it finds nothing to remove. It takes quadratics with no rows.
std::optional<ShrunkProgram> Shrink(const Program& program, const Control& control);

// Rows of "exactly one" in place of their penalties, if they take in most of the variables.
std::optional<ShrunkProgram> RecoverPenaltyRows(const Program& program, const Control& control);

// Otherwise it has two steps, whose undoing works on a point with a side for each vertex.
// Takes away the vertices whose side follows from those of others. Null if there are none.
std::unique_ptr<const Undo> ContractVertices(CutGraph& graph, const Control& control);
// Writes each biconnected block in variables of its own, and returns the number of blocks.
int32_t WriteBlocks(CutGraph& graph, ShrunkProgram& shrunk);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_SHRINKING_H_
