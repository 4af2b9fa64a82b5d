// Drops the sides that cannot bind: those that the row's range implies, and those that only ask
// the objective not to be poor, as the bound of t does in "maximise t with 0 <= t <= f(x)".
// Dropping a side is always safe, since the model judges each solution.

#include <algorithm>
#include <cmath>

#include "core/base/rounding.h"
#include "core/base/tolerance.h"
#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

void DropImpliedSides(const Program& program, ProgramRow& row) {
  const Expression& body = row.body;
  const Interval range = body.SplitRange(program.priced);
  const double rounding = body.IsWhole() ? 0 : 2 * body.error + 64 * kEpsilon * body.Size({});
  if (range.lower >= row.lower - rounding) row.lower = -kInfinite;
  if (range.upper <= row.upper + rounding) row.upper = kInfinite;
}

void DropObjectiveFloor(Presolve& presolve, ProgramRow& row) {
  const Program& program = presolve.program;
  const Expression& objective = program.objective;
  const Expression& body = row.body;
  if (program.concave.has_value() || !objective.priced.empty() ||
      body.terms.size() != objective.terms.size())
    return;
  const double gain = objective.terms[0].coefficient;
  const double weight = body.terms[0].coefficient;
  const bool rises = (gain > 0) == (weight > 0);
  double& side = rises ? row.lower : row.upper;
  if (std::isinf(side)) return;
  // The objective, less a multiple of the row's excess over its side, which is not negative.
  Expression excess = body;
  excess.AddConstant(-side);
  excess.error = AddUp(excess.error, row.tolerance + kDataTolerance * body.Size({}));
  Expression rest = objective;
  rest.AddMultiple(-gain, weight, excess);
  rest.Normalize();
  const double varying = rest.Size(program.priced) - std::abs(rest.constant);
  if (!(varying <= 64 * kEpsilon * objective.Size({}))) return;
  presolve.least_objective = std::max(presolve.least_objective, rest.Range(program.priced).lower);
  side = rises ? -kInfinite : kInfinite;
}

}  // namespace

void DropIdleRows(Presolve& presolve) {
  for (ProgramRow& row : presolve.program.rows) {
    if (row.equation || row.body.Degree() < 2 || !row.body.priced.empty()) continue;
    if (presolve.control.ShouldStop()) return;
    DropImpliedSides(presolve.program, row);
    DropObjectiveFloor(presolve, row);
  }
  std::erase_if(presolve.program.rows, [](const ProgramRow& row) {
    return std::isinf(row.lower) && std::isinf(row.upper);
  });
}

}  // namespace cornercut::core
