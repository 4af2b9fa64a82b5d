// Sets of variables that are equal or complementary, by union and find. Joining only equal ones
// gives the components of a graph.

#ifndef CORNERCUT_CORE_MODEL_TWINS_H_
#define CORNERCUT_CORE_MODEL_TWINS_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/model/expression.h"

namespace cornercut::core {

class Twins {
 public:
  explicit Twins(int32_t variables) : parents_(variables) {
    for (int32_t j = 0; j < variables; ++j) parents_[j] = LiteralOf(j);
  }

  // The literal that the variable equals, of the first variable in its set.
  Literal Find(int32_t variable) {
    Literal literal = LiteralOf(variable);
    while (VariableOf(parents_[VariableOf(literal)]) != VariableOf(literal)) {
      Literal& parent = parents_[VariableOf(literal)];
      parent = parents_[VariableOf(parent)] ^ (parent & 1);
      literal = parent ^ (literal & 1);
    }
    return literal;
  }

  // Returns false, and joins nothing, if earlier joins say the opposite.
  bool Join(int32_t a, int32_t b, bool complementary = false) {
    const auto [first, second] = std::minmax({Find(a), Find(b) ^ (complementary ? 1 : 0)});
    if (VariableOf(first) == VariableOf(second)) return first == second;
    parents_[VariableOf(second)] = first ^ (second & 1);
    return true;
  }

 private:
  std::vector<Literal> parents_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_TWINS_H_
