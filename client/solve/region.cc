#include "client/solve/region.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cornercut::solve {

Region::Region(const ModelView& view, int32_t own_columns) {
  for (int32_t j = 0; j < own_columns; ++j) {
    const ModelView::Column& column = view.columns[j];
    if (column.integer) ranges_.push_back({j, std::ceil(column.lower), std::floor(column.upper)});
  }
}

Region Region::Only(std::span<const double> point) const {
  Region only = *this;
  for (Range& range : only.ranges_) range.lower = range.upper = point[range.column];
  return only;
}

// Two points are left out by splitting between them, so no region needs more than one row.
std::vector<Region> Region::Without(std::span<const double> point) const {
  std::vector<Region> regions;
  Region near = *this;
  if (!excluded_.empty()) {
    const auto differs = [&](const Range& range) {
      return point[range.column] != excluded_[range.column];
    };
    const size_t k = std::ranges::find_if(ranges_, differs) - ranges_.begin();
    if (k == ranges_.size()) return {};
    Region far = *this;
    const double value = excluded_[ranges_[k].column];
    far.ranges_[k].lower = far.ranges_[k].upper = value;
    if (value == ranges_[k].lower) {
      ++near.ranges_[k].lower;
    } else {
      --near.ranges_[k].upper;
    }
    std::move(far).Exclude(excluded_, regions);
  }
  std::move(near).Exclude(point, regions);
  return regions;
}

void Region::Exclude(std::span<const double> point, std::vector<Region>& regions) && {
  excluded_.clear();
  for (size_t k = 0; k < ranges_.size(); ++k) {
    const double value = point[ranges_[k].column];
    if (value == ranges_[k].lower || value == ranges_[k].upper) continue;
    regions.emplace_back(*this).ranges_[k].upper = value - 1;
    ranges_[k].lower = value;
  }
  if (std::ranges::all_of(ranges_, [](const Range& range) { return range.lower == range.upper; }))
    return;
  excluded_.assign(point.begin(), point.end());
  regions.push_back(std::move(*this));
}

v1::Model Region::Restrict(v1::Model model) const {
  for (const Range& range : ranges_) {
    model.set_lower_bounds(range.column, range.lower);
    model.set_upper_bounds(range.column, range.upper);
  }
  if (excluded_.empty()) return model;
  v1::LinearRows& rows = *model.mutable_rows();
  if (rows.starts().empty()) rows.add_starts(0);
  double side = 1;
  for (const Range& range : ranges_) {
    if (range.lower == range.upper) continue;
    const double sign = excluded_[range.column] == range.lower ? 1 : -1;
    rows.add_columns(range.column);
    rows.add_values(sign);
    side += sign * excluded_[range.column];
  }
  rows.add_starts(rows.columns_size());
  rows.add_lower(side);
  rows.add_upper(kInfinity);
  return model;
}

}  // namespace cornercut::solve
