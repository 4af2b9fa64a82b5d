// Fixes the variables that can only gain, or only lose, whatever the free ones do, and that no
// row holds back. A node keeps its optimum, though not all its points.

#ifndef CORNERCUT_CORE_SEARCH_PERSISTENCE_H_
#define CORNERCUT_CORE_SEARCH_PERSISTENCE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/heuristics/flip_state.h"

namespace cornercut::core {

// Immutable. It refers to its table.
class Persistence {
 public:
  explicit Persistence(const FlipTable& table);

  // Returns the literals that hold. The rows have yet to be propagated. A tied variable cannot
  // change by itself, so it is left alone.
  std::vector<Literal> Find(std::span<const Fixing> fixings, std::span<const LiteralTie> ties,
                            Meter& meter) const;

 private:
  struct Candidate {
    int32_t variable;
    bool may_fall;
    bool may_rise;
  };
  // What the objective gains if the variable goes from 0 to 1.
  Interval Gain(int32_t variable, std::span<const Fixing> fixings) const;

  const FlipTable& table_;
  std::vector<Candidate> candidates_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_PERSISTENCE_H_
