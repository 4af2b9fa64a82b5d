#include "core/model/bound_cut.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/rounding.h"

namespace cornercut::core {

std::optional<Row> BoundCut(const Model& model, double bound) {
  Row row;
  row.family = Family::kBound;
  row.lower_bound = -model.sense() * bound;
  std::vector<RowEntry> entries;
  const Multilinear& objective = model.objective;
  for (size_t k = 0; k < objective.coefficients.size(); ++k) {
    const std::span<const int32_t> columns = RunOf(objective.variables, objective.term_starts, k);
    const double gain = model.sense() * objective.coefficients[k];
    if (gain == 0) continue;
    if (columns.size() > 1) return std::nullopt;
    if (columns.empty()) {
      row.lower_bound = AddDown(row.lower_bound, gain);
    } else {
      entries.push_back({columns[0], -gain});
    }
  }
  std::ranges::sort(entries, {}, &RowEntry::column);
  for (const RowEntry& entry : entries) {
    if (row.entries.empty() || row.entries.back().column != entry.column) {
      row.entries.push_back(entry);
      continue;
    }
    double& sum = row.entries.back().value;
    if (AddUp(sum, entry.value) != AddDown(sum, entry.value)) return std::nullopt;
    sum += entry.value;
  }
  std::erase_if(row.entries, [](const RowEntry& entry) { return entry.value == 0; });
  if (row.entries.empty() || !(std::abs(row.lower_bound) < kNoBound)) return std::nullopt;
  return row;
}

}  // namespace cornercut::core
