// Gives priced columns the finite bounds that the rows imply, or within which some optimum
// lies whatever the binary variables are.

#include <cmath>
#include <utility>

#include "core/base/rounding.h"
#include "core/model/rows.h"
#include "core/presolve/pass.h"

namespace cornercut::core {
namespace {

// Calls visit(entry, range of the rest of the body) for each unbounded priced entry.
template <typename Visit>
void ForEachUnbounded(const ProgramRow& row, const Program& program, Visit visit) {
  const auto open = [&](const PricedEntry& entry) {
    return std::isinf(Reach(program.priced[entry.column]));
  };
  if (std::ranges::none_of(row.body.priced, open)) return;
  Expression bounded = row.body;
  std::erase_if(bounded.priced, open);
  // Sums of the finite ends, and counts of the infinite ones.
  Interval total = bounded.Range(program.priced);
  int infinite_below = 0;
  int infinite_above = 0;
  std::vector<std::pair<PricedEntry, Interval>> parts;
  for (const PricedEntry& entry : row.body.priced) {
    if (!open(entry)) continue;
    Expression single;
    single.priced = {entry};
    const Interval part = parts.emplace_back(entry, single.Range(program.priced)).second;
    infinite_below += std::isinf(part.lower) ? 1 : 0;
    infinite_above += std::isinf(part.upper) ? 1 : 0;
    if (std::isfinite(part.lower)) total.lower = AddDown(total.lower, part.lower);
    if (std::isfinite(part.upper)) total.upper = AddUp(total.upper, part.upper);
  }
  for (const auto& [entry, part] : parts) {
    Interval rest = total;
    if (std::isfinite(part.lower)) rest.lower = AddDown(rest.lower, -part.lower);
    if (std::isfinite(part.upper)) rest.upper = AddUp(rest.upper, -part.upper);
    if (infinite_below > (std::isinf(part.lower) ? 1 : 0)) rest.lower = -kInfinite;
    if (infinite_above > (std::isinf(part.upper) ? 1 : 0)) rest.upper = kInfinite;
    visit(entry, rest);
  }
}

void ImplyBounds(Program& program) {
  for (const ProgramRow& row : program.rows) {
    ForEachUnbounded(row, program, [&](const PricedEntry& entry, Interval rest) {
      if (entry.error > 0) return;
      const Interval room = {AddDown(row.lower, -rest.upper), AddUp(row.upper, -rest.lower)};
      Narrow(Divide(room, entry.coefficient), program.priced[entry.column], program);
    });
  }
}

// A column that the objective does not reward need go no further than its rows can
// ever push it, wherever the other columns are within their present bounds.
void DropUselessReach(Program& program) {
  std::vector<Interval> pushed(program.priced.size(), {kInfinite, -kInfinite});
  for (const ProgramRow& row : program.rows) {
    ForEachUnbounded(row, program, [&](const PricedEntry& entry, Interval rest) {
      Interval& reach = pushed[entry.column];
      if (entry.error > 0) reach = {-kInfinite, kInfinite};
      const auto push = [&](double side, double worst_rest, bool upward) {
        if (std::isinf(side)) return;
        Interval needed = {-kInfinite, kInfinite};
        if (std::isfinite(worst_rest) && entry.coefficient != 0) {
          needed =
              Divide({AddDown(side, -worst_rest), AddUp(side, -worst_rest)}, entry.coefficient);
        }
        if (upward) reach.upper = std::max(reach.upper, std::ceil(needed.upper));
        if (!upward) reach.lower = std::min(reach.lower, std::floor(needed.lower));
      };
      push(row.lower, rest.lower, entry.coefficient > 0);
      push(row.upper, rest.upper, entry.coefficient < 0);
    });
  }
  std::vector<PricedEntry> costs(program.priced.size());
  for (const PricedEntry& entry : program.objective.priced) costs[entry.column] = entry;
  for (size_t column = 0; column < costs.size(); ++column) {
    Interval& bounds = program.priced[column].bounds;
    const Interval old = bounds;
    const PricedEntry cost = costs[column];
    // Both ends keep a point of the old interval between them.
    const double anchor = std::clamp(0.0, old.lower, old.upper);
    const double high = std::max(anchor, pushed[column].upper);
    const double low = std::min(anchor, pushed[column].lower);
    if (std::isinf(old.upper) && cost.coefficient + cost.error <= 0 && high < kNoBound) {
      bounds.upper = high;
    }
    if (std::isinf(old.lower) && cost.coefficient - cost.error >= 0 && low > -kNoBound) {
      bounds.lower = low;
    }
  }
}

}  // namespace

void BoundPricedColumns(Presolve& presolve) {
  constexpr int kRounds = 3;
  if (presolve.program.priced.empty()) return;
  for (int round = 0; round < kRounds && !presolve.control.ShouldStop(); ++round) {
    ImplyBounds(presolve.program);
    DropUselessReach(presolve.program);
  }
}

}  // namespace cornercut::core
