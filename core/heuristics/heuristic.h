// What every way of looking for solutions offers to the search.

#ifndef CORNERCUT_CORE_HEURISTICS_HEURISTIC_H_
#define CORNERCUT_CORE_HEURISTICS_HEURISTIC_H_

#include <cstddef>
#include <memory>

#include "core/base/work.h"
#include "core/heuristics/finder.h"

namespace cornercut::core {

// Immutable. It refers to its program.
class Heuristic {
 public:
  virtual ~Heuristic() = default;

  virtual size_t ByteSize() const = 0;
  // What a step takes before it begins to search.
  virtual Work SetupWork() const = 0;
  // Searches until a run ends or about `budget` is spent, and offers what it finds. `last` is
  // null, or what the previous step returned.
  virtual WarmStartPtr Step(const WarmStart* last, Work budget, Finder& finder) const = 0;
};

// Each gives null if it does not suit the program.
std::unique_ptr<Heuristic> MakeAnnealing(const FlipTable& table);
std::unique_ptr<Heuristic> MakeClusterMoves(const FlipTable& table);
std::unique_ptr<Heuristic> MakeExchanges(const FlipTable& table);
std::unique_ptr<Heuristic> MakeGroupMoves(const FlipTable& table);
std::unique_ptr<Heuristic> MakePermutationTabu(const FlipTable& table);
std::unique_ptr<Heuristic> MakeTempering(const FlipTable& table);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_HEURISTIC_H_
