#include "core/search/ties.h"

#include "core/model/twins.h"

namespace cornercut::core {

bool FindLeaders(std::span<const LiteralTie> ties, size_t num_variables,
                 std::vector<Literal>& leaders) {
  leaders.resize(ties.empty() ? 0 : num_variables);
  Twins twins(static_cast<int32_t>(leaders.size()));
  for (const auto [first, second] : ties) {
    if (!twins.Join(VariableOf(first), VariableOf(second), IsNegated(first) != IsNegated(second)))
      return false;
  }
  for (int32_t j = 0; j < std::ssize(leaders); ++j) leaders[j] = twins.Find(j);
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
