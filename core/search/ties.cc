#include "core/search/ties.h"

#include <algorithm>
#include <utility>

namespace cornercut::core {

bool FindLeaders(std::span<const LiteralTie> ties, size_t num_variables,
                 std::vector<Literal>& leaders) {
  leaders.resize(ties.empty() ? 0 : num_variables);
  for (int32_t j = 0; j < std::ssize(leaders); ++j) leaders[j] = LiteralOf(j);
  const auto follow = [&](Literal literal) { return leaders[VariableOf(literal)] ^ (literal & 1); };
  for (auto [first, second] : ties) {
    while (follow(first) != first) first = follow(first);
    while (follow(second) != second) second = follow(second);
    if (first == (second ^ 1)) return false;
    if (first > second) std::swap(first, second);
    leaders[VariableOf(second)] = first ^ (second & 1);
  }
  // Each points to an earlier one, which is final by then.
  for (Literal& leader : leaders) leader = follow(leader);
  return true;
}

bool FixWithTies(std::vector<Literal> literals, std::span<const LiteralTie> ties,
                 Propagator& propagator, std::span<Fixing> fixings) {
  const auto holds = [&](Literal literal) {
    return fixings[VariableOf(literal)] == FixingOf(literal);
  };
  do {
    if (!propagator.Fix(literals, fixings)) return false;
    literals.clear();
    for (const auto [first, second] : ties) {
      for (const Literal flip : {0, 1}) {
        if (holds(first ^ flip) != holds(second ^ flip))
          literals.push_back((holds(first ^ flip) ? second : first) ^ flip);
      }
    }
  } while (!literals.empty());
  return true;
}

}  // namespace cornercut::core
