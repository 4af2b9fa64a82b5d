// What separation carries from one request of a solve to the next. It travels
// through the client, so it steers the search for cuts but never their validity.

#ifndef CORNERCUT_CORE_RELAXATION_MEMORY_H_
#define CORNERCUT_CORE_RELAXATION_MEMORY_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace cornercut::core {

// Counts are doubles too, so that any finite value is harmless.
struct History {
  double requests = 0;

  // The node of the previous request.
  double node = 0;
  double depth = 0;
  double rounds = 0;
  double first_objective = 0;
  double last_objective = 0;
  double weak_rounds = 0;

  // What the previous reply held.
  double last_point_rows = 0;
  double last_intersection_rows = 0;

  // How far each group of families has moved the root's bound.
  double point_gain = 0;
  double intersection_gain = 0;
  double intersection_failures = 0;
  // 1 once a root round has gained little.
  double tailed_off = 0;

  // Nodes in a row at which cuts did not pay.
  double idle_nodes = 0;
};
static_assert(std::is_trivially_copyable_v<History>);

struct Memory {
  // Anything but the output of Serialize gives an empty or a harmless memory.
  static Memory Parse(std::string_view bytes);
  std::string Serialize() const;

  History history;
  // The best point seen at this node for each concave constraint, one after another.
  std::vector<double> centers;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_MEMORY_H_
