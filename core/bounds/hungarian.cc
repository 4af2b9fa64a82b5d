#include "core/bounds/hungarian.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace cornercut::core {

// Dijkstra's search from an unassigned row, until it reaches an unassigned column.
void Hungarian::Augment(size_t size, const double* costs, int32_t first_row) {
  std::fill_n(distances_.begin(), size, std::numeric_limits<double>::infinity());
  std::iota(columns_.begin(), columns_.begin() + size, 0);
  // The columns from `open` on have been reached.
  size_t open = size;
  int32_t row = first_row;
  int32_t last = -1;
  double distance = 0;
  while (row >= 0) {
    const double base = distance - row_duals_[row];
    size_t nearest = 0;
    distance = std::numeric_limits<double>::infinity();
    for (size_t k = 0; k < open; ++k) {
      const int32_t column = columns_[k];
      const double through = base + costs[row * size + column] - column_duals_[column];
      const bool shorter = through < distances_[column];
      came_from_[column] = shorter ? last : came_from_[column];
      const double known = distances_[column] = std::min(through, distances_[column]);
      nearest = known < distance ? k : nearest;
      distance = std::min(distance, known);
    }
    last = columns_[nearest];
    std::swap(columns_[nearest], columns_[--open]);
    row = owners_[last];
  }
  row_duals_[first_row] += distance;
  for (size_t k = open + 1; k < size; ++k) {
    const int32_t column = columns_[k];
    column_duals_[column] -= distance - distances_[column];
    row_duals_[owners_[column]] += distance - distances_[column];
  }
  for (; came_from_[last] >= 0; last = came_from_[last]) owners_[last] = owners_[came_from_[last]];
  owners_[last] = first_row;
}

double Hungarian::Reduce(size_t size, double* costs) {
  row_duals_.resize(size);
  column_duals_.assign(size, 0);
  distances_.resize(size);
  came_from_.resize(size);
  columns_.resize(size);
  owners_.assign(size, -1);
  unassigned_.clear();
  for (int32_t row = 0; row < static_cast<int32_t>(size); ++row) {
    const double* const cheapest = std::min_element(costs + row * size, costs + (row + 1) * size);
    row_duals_[row] = *cheapest;
    int32_t& owner = owners_[cheapest - (costs + row * size)];
    if (owner < 0) {
      owner = row;
    } else {
      unassigned_.push_back(row);
    }
  }
  for (const int32_t row : unassigned_) Augment(size, costs, row);
  double total = 0;
  double least = 0;
  double most = largest;
  for (size_t row = 0; row < size; ++row) {
    total += row_duals_[row] + column_duals_[row];
    most = std::max({most, std::abs(row_duals_[row]), std::abs(column_duals_[row])});
    for (size_t column = 0; column < size; ++column) {
      const double reduced = costs[row * size + column] - row_duals_[row] - column_duals_[column];
      least = std::min(least, reduced);
      most = std::max(most, reduced);
      costs[row * size + column] = std::max(reduced, 0.0);
    }
  }
  largest = most;
  raised = std::max(raised, -least);
  return total;
}

}  // namespace cornercut::core
