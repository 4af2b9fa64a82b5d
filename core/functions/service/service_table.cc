#include "core/functions/service/service_table.h"

#include <limits>
#include <numeric>

#include "core/base/rounding.h"

namespace cornercut::core {

void ServiceTable::AddRow(std::span<const ServiceEntry> row, double weight) {
  constexpr float kCertain = std::numeric_limits<float>::max();
  const bool certain = std::ranges::all_of(
      row, [](const ServiceEntry& entry) { return entry.value == 0 || entry.value == 1; });
  for (ServiceEntry entry : row) {
    if (entry.value == 0) continue;
    entry.strength = 0;
    if (weight > 0 && certain) {
      entry.value = weight;
    } else if (weight > 0) {
      entry.strength = std::nextafter(static_cast<float>(-std::log1p(-entry.value)), kCertain);
    }
    by_row.push_back(entry);
  }
  if (by_row.size() == row_starts.back()) return;
  std::ranges::sort(std::span(by_row).subspan(row_starts.back()), [](auto& a, auto& b) {
    return a.value > b.value || (a.value == b.value && a.index < b.index);
  });
  row_starts.push_back(by_row.size());
  weights.push_back(certain ? 0 : weight);
}

void ServiceTable::Finish(size_t choices) {
  column_starts.assign(choices + 1, 0);
  for (const ServiceEntry& entry : by_row) ++column_starts[entry.index + 1];
  std::partial_sum(column_starts.begin(), column_starts.end(), column_starts.begin());
  std::vector<size_t> ends = column_starts;
  by_row.shrink_to_fit();
  by_column.resize(by_row.size());
  for (const bool wanted : {true, false}) {
    for (int32_t i = 0; i < std::ssize(weights); ++i) {
      if (sure(i) != wanted) continue;
      for (const ServiceEntry& entry : Row(i))
        by_column[ends[entry.index]++] = {i, entry.strength, entry.value};
    }
  }
  rounding = static_cast<double>(rows() + 2 * choices + 8) * kEpsilon;
}

size_t ServiceTable::ByteSize() const {
  return 2 * by_row.size() * sizeof(ServiceEntry) + 16 * rows() + 8 * choices();
}

double ServiceTable::Choose(size_t choice, std::span<double> levels) const {
  double gain = 0;
  for (const ServiceEntry& entry : Column(choice)) {
    double& level = levels[entry.index];
    const double after = After(entry, level);
    gain += entry.strength == 0 ? after - level : entry.value * level;
    level = after;
  }
  return gain;
}

}  // namespace cornercut::core
