// A quadratic program as a graph of choices: each has a gain for each of its values, and an edge
// has one for each pair of its ends' values. Values are numbered through all choices.

#ifndef CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CHOICE_GRAPH_H_
#define CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CHOICE_GRAPH_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "core/model/groups.h"

namespace cornercut::core {

struct ChoiceGraph {
  // Nothing if the program is mostly lone variables, or the tables would be too large.
  static std::optional<ChoiceGraph> Make(const Program& program, const Control& control);

  size_t num_choices() const { return starts.size() - 1; }
  size_t SizeOf(size_t choice) const { return starts[choice + 1] - starts[choice]; }
  size_t ByteSize() const {
    return 8 * tables.size() + 20 * arcs.size() + 16 * (gains.size() + num_uses);
  }
  // Writes the places of the choice's values that the fixings leave, and returns their number.
  size_t FindLive(size_t choice, std::span<const Fixing> fixings, int32_t* places) const;

  // An edge as one of its ends sees it.
  struct Arc {
    int32_t other;
    // Where its messages begin, and those of the other end.
    int32_t messages;
    int32_t other_messages;
    // The first has a row for each of this end's values, and the second for each of the other's.
    int32_t table;
    int32_t other_table;
  };

  // A side of a long row that the choices do not say: the sum of the chosen uses <= limit.
  struct Capacity {
    std::vector<std::pair<int32_t, double>> uses;
    double limit;
    // Of the limit and all uses.
    double size;
    // The square of the largest use.
    double unit;
  };

  // By choice: where its values begin, its arcs, and its arcs to later choices.
  std::vector<int32_t> starts, arc_starts, later_starts;
  // By value. The variable is -1 for "none of them".
  std::vector<int32_t> variables;
  std::vector<double> gains;
  std::vector<Capacity> capacities;
  size_t num_uses = 0;
  std::vector<Arc> arcs;
  // A pair that the rows rule out has a heavy loss. A vector of padding follows the last.
  std::vector<double> tables;
  size_t num_messages = 0;
  // The largest magnitude in the gains and the tables.
  double largest = 0;
  // The sum over the choices of (arcs + 2)^2, which bounds how rounding adds up in their sums.
  double roundings = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_MESSAGE_PASSING_CHOICE_GRAPH_H_
