// A quadratic assignment in the form of Koopmans and Beckmann: put each facility at a location, to
// minimise the sum over pairs of facilities of their flow times the distance of their locations.

#ifndef CORNERCUT_CORE_BOUNDS_GILMORE_LAWLER_KOOPMANS_H_
#define CORNERCUT_CORE_BOUNDS_GILMORE_LAWLER_KOOPMANS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/groups.h"

namespace cornercut::core {

inline constexpr size_t kMostFacilities = 32;
using Permutation = std::array<uint8_t, kMostFacilities>;

// The facilities with their flows, or the locations with their distances.
struct AssignmentSide {
  // Symmetric.
  std::vector<double> matrix;
  // For each one, the others: by rising flow, or by falling distance.
  std::vector<std::vector<uint8_t>> sorted;
  // Some of the permutations that change no cost.
  std::vector<Permutation> symmetries;
};

struct KoopmansForm {
  // Nothing unless the pairs' costs factor so. The square's rows are the facilities.
  static std::optional<KoopmansForm> Find(const Program& program, Square square);

  Square square;
  std::array<AssignmentSide, 2> sides;
  // Costs are the negated objective. These are by cell.
  double constant = 0;
  std::vector<double> linear;
  // Of any assignment's cost, and of any bound that is summed from these numbers.
  double error = 0;
  // That is far less than the least difference in the objective.
  bool resolves_steps = false;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_GILMORE_LAWLER_KOOPMANS_H_
