// Improves a binary point by moves that respect the rows. A move flips one variable,
// and then others until the rows hold again. So it is a swap under a cardinality row,
// and an exchange of two places under assignment rows.

#ifndef CORNERCUT_CORE_HEURISTICS_LOCAL_SEARCH_H_
#define CORNERCUT_CORE_HEURISTICS_LOCAL_SEARCH_H_

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/heuristics/flip_state.h"

namespace cornercut::core {

class LocalSearch {
 public:
  // It flips only the variables that `fixings` leaves free. The arguments must outlive it.
  LocalSearch(const FlipTable& table, std::span<const Fixing> fixings, std::minstd_rand& random,
              Meter& meter);

  // Starts from `x`. Its loops pause once they have done `budget` more work.
  void Load(std::span<const uint8_t> x, Work budget);
  bool Paused() const { return meter_.spent() >= pause_at_ || meter_.Stopped(); }

  // How far a loop has got.
  struct Cursor {
    size_t moves = 0;
    size_t failures = 0;
  };
  // Each returns false if it paused. The first tries to satisfy the rows, and the others need
  // a point that does.
  bool Repair(Cursor& cursor);
  // Until no move gains.
  bool Descend(Cursor& cursor);
  // Keeps the move from `variable` if it gains more than `threshold`.
  bool TryMove(int32_t variable, double threshold);
  // What that move would lose, or 0 if the rows allow none.
  double Loss(int32_t variable);

  bool feasible() const { return state_.violated().empty(); }
  const FlipState& state() const { return state_; }
  std::span<const int32_t> free() const { return free_; }

 private:
  // The flip that best relieves the row, or -1. Flips in `chain_` are barred.
  int32_t ChooseRelief(int32_t row);

  const FlipTable& table_;
  std::span<const Fixing> fixings_;
  std::vector<int32_t> free_;
  std::minstd_rand& random_;
  Meter& meter_;
  Work pause_at_ = 0;
  FlipState state_;
  std::vector<int32_t> chain_;
  // What the last move that the rows allowed would have gained.
  double last_gain_ = 0;
  // What a unit of violation weighs against the objective.
  double penalty_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_LOCAL_SEARCH_H_
