// Moves each row's constant, error and tolerance into its sides, and rounds the sides of a row
// of whole numbers. The priced entries must have no errors left.

#include <cmath>
#include <utility>

#include "core/base/rounding.h"
#include "core/base/tolerance.h"
#include "core/model/rows.h"
#include "core/presolve/pass.h"

namespace cornercut::core {

void FinishSides(Presolve& presolve) {
  Program& program = presolve.program;
  std::erase_if(program.rows, [&](const ProgramRow& row) {
    return !std::isfinite(row.body.error) || AlwaysHolds(row, program);
  });
  for (ProgramRow& row : program.rows) {
    Expression& body = row.body;
    const bool whole = body.IsWhole();
    const double size = body.Size(program.priced);
    double slack = std::exchange(body.error, 0);
    if (body.priced.empty()) slack += row.tolerance + (whole ? 1e-9 : kDataTolerance * size);
    const double constant = std::exchange(body.constant, 0);
    row.lower = AddDown(AddDown(row.lower, -constant), -slack);
    row.upper = AddUp(AddUp(row.upper, -constant), slack);
    if (whole) {
      row.lower = std::ceil(row.lower);
      row.upper = std::floor(row.upper);
      row.equation = row.lower == row.upper;
    } else {
      row.widening = slack;
      const size_t sums = body.terms.size() + body.priced.size() + 4;
      row.noise = 2 * static_cast<double>(sums) * kEpsilon * size + kUnderflow;
    }
    const Interval range = body.Range(program.priced);
    program.infeasible |=
        row.lower > row.upper || row.lower > range.upper || row.upper < range.lower;
    if (row.equation) continue;
    if (row.lower <= range.lower) row.lower = -kInfinite;
    if (row.upper >= range.upper) row.upper = kInfinite;
  }
  std::erase_if(program.rows,
                [](auto& row) { return std::isinf(row.lower) && std::isinf(row.upper); });
}

}  // namespace cornercut::core
