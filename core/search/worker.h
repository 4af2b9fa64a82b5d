// A search is a series of steps by workers, of which each is a method with its tree or a
// heuristic. A step runs apart from all else, and then counts as a whole or not at all.

#ifndef CORNERCUT_CORE_SEARCH_WORKER_H_
#define CORNERCUT_CORE_SEARCH_WORKER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "core/search/state.h"

namespace cornercut::core {

// The most that any step does before it pauses where it can.
inline constexpr Work kStepWork = 25 * kMillisecond;

// What one thread keeps from one step to the next.
struct Bench {
  absl::flat_hash_map<const Method*, std::unique_ptr<NodeBounder>> bounders;
};

class Step {
 public:
  virtual ~Step() = default;
  // When it should pause.
  virtual Work budget() const = 0;
  // On any thread, while other steps begin and end.
  virtual void Run(Bench& bench, Findings& findings, Meter& meter) = 0;
  // One of these two follows. After Abandon, the worker's next step is the same again.
  virtual void Commit(Work spent, bool improved) = 0;
  virtual void Abandon() = 0;
};

// Where the search of a part stands.
struct Situation {
  // By all its workers.
  Work spent = 0;
  // The best solution's value, and the best bound that any worker has proved.
  double value = -kInfinite;
  double bound = kInfinite;
};

// A worker's own account of what more work would bring.
struct Outlook {
  Work spent = 0;
  Work next_step = 0;
  // Until it pays: a method with a proof, and a heuristic with a better solution.
  Work expected = kInfinite;
  // It is of no use without the others.
  bool auxiliary = false;
};

// Only Step::Run may be called from several threads at once.
class Worker {
 public:
  virtual ~Worker() = default;

  // Whether a step can begin now.
  virtual bool ready() const = 0;
  virtual Outlook outlook(const Situation& situation) const = 0;
  virtual std::unique_ptr<Step> Begin(const Situation& situation) = 0;
};

// Different for each step of each worker.
inline uint32_t SeedOf(uint32_t worker_seed, const Account& account) {
  return static_cast<uint32_t>(
      ((worker_seed + (static_cast<uint64_t>(account.steps) << 20)) * 0x9e3779b97f4a7c15 >> 33) +
      1);
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_WORKER_H_
