// How a caller bounds a separation in time, and lends it threads.

#ifndef CORNERCUT_CORE_BASE_CONTROL_H_
#define CORNERCUT_CORE_BASE_CONTROL_H_

#include <atomic>
#include <chrono>

#include "absl/functional/function_ref.h"

namespace cornercut::core {

using Clock = std::chrono::steady_clock;

// Runs the pieces of one job, some of them perhaps on other threads.
class Executor {
 public:
  virtual ~Executor() = default;

  // The most threads that a job can have, the caller's included.
  virtual int concurrency() const = 0;

  // Calls `work` once on the calling thread and on up to `helpers` others that
  // happen to be free, and returns when all calls have. So `work` must take its
  // pieces from a shared counter until none is left.
  virtual void Run(int helpers, absl::FunctionRef<void()> work) = 0;
};

struct Control {
  Clock::time_point deadline = Clock::time_point::max();
  // Null if the work cannot be cancelled.
  const std::atomic<bool>* cancelled = nullptr;
  // Null for one thread.
  Executor* executor = nullptr;
  // Null, or set once another thread has made the work needless.
  const std::atomic<bool>* superseded = nullptr;

  bool Cancelled() const {
    return (cancelled != nullptr && cancelled->load(std::memory_order_relaxed)) ||
           (superseded != nullptr && superseded->load(std::memory_order_relaxed));
  }
  bool Expired() const { return deadline != Clock::time_point::max() && Clock::now() >= deadline; }
  // Long loops ask this about once a millisecond or more often.
  bool ShouldStop() const { return Cancelled() || Expired(); }

  // For turning the work so far into a result, which is worth a little time beyond the deadline.
  Control WithGrace() const {
    Control longer = *this;
    if (deadline != Clock::time_point::max()) longer.deadline += std::chrono::milliseconds(100);
    return longer;
  }
};

// The time `seconds` after `start`; never, if `seconds` is 0 or too far off to represent.
inline Clock::time_point DeadlineAfter(Clock::time_point start, double seconds) {
  constexpr double kMaxSeconds = 1e9;
  if (!(seconds > 0 && seconds < kMaxSeconds)) return Clock::time_point::max();
  return start +
         std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
}

inline double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BASE_CONTROL_H_
