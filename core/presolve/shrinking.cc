#include "core/presolve/shrinking.h"

#include <algorithm>
#include <utility>

#include "core/base/rounding.h"
#include "core/model/objective_values.h"

namespace cornercut::core {
namespace {

// A cut is the same with its sides exchanged, so the last vertex can be put on side 0.
struct ZeroVertex : Undo {
  void Apply(Point& point) const override {
    const uint8_t side = point.x.back();
    point.x.pop_back();
    for (uint8_t& value : point.x) value ^= side;
  }
  size_t ByteSize() const override { return 0; }
};

std::optional<ShrunkProgram> ShrinkGraph(const Program& program, const Control& control) {
  CutGraph graph(program.objective, program.num_variables, program.mirrored);
  ShrunkProgram shrunk;
  shrunk.undo_stack.push_back(std::make_unique<ZeroVertex>());
  std::unique_ptr<const Undo> contracted = ContractVertices(graph, control);
  const bool smaller = contracted != nullptr;
  if (smaller) shrunk.undo_stack.push_back(std::move(contracted));
  if (WriteBlocks(graph, shrunk) < 2 && !smaller) return std::nullopt;
  for (int32_t& origin : shrunk.origins) origin = std::min(origin, program.num_variables - 1);
  return shrunk;
}

}  // namespace

std::optional<ShrunkProgram> Shrink(const Program& program, const Control& control) {
  if (!program.rows.empty() || !program.IsQuadratic()) return std::nullopt;
  std::optional<ShrunkProgram> shrunk = RecoverPenaltyRows(program, control);
  if (!shrunk.has_value()) shrunk = ShrinkGraph(program, control);
  if (!shrunk.has_value()) return std::nullopt;

  ObjectiveValues& values = shrunk->program.values;
  values.error = program.values.error;
  values.most = program.values.most;
  StudyObjective(shrunk->program);
  values.least = std::max(values.least, RoundDown(program.values.least - 2 * values.error));
  return shrunk;
}

}  // namespace cornercut::core
