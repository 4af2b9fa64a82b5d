// Work is counted and not timed, so that a search makes the same choices on any machine,
// however busy. The clock only ends things.

#ifndef CORNERCUT_CORE_BASE_WORK_H_
#define CORNERCUT_CORE_BASE_WORK_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>

#include "core/base/control.h"

namespace cornercut::core {

// In units of about a nanosecond, as each kernel estimates from the size of its arguments.
using Work = double;

inline constexpr Work kMillisecond = 1e6;
inline constexpr Work kSecond = 1e9;

// Counts the work of one step of a search. For one thread.
class Meter {
 public:
  // `control` must outlive this.
  Meter(const Control& control, Work budget) : control_(control), budget_(budget) {}

  void Add(Work work) { spent_ += work; }
  Work spent() const { return spent_; }

  // The step should pause at the next point from which it can go on later.
  bool OverBudget() const { return spent_ >= budget_; }

  // The step must end now. Loops may ask as often as they like, since this reads the clock
  // only if some work has been counted since it last did.
  bool Stopped() {
    constexpr Work kBetweenLooks = 20'000;
    if (spent_ >= next_look_) {
      next_look_ = spent_ + kBetweenLooks;
      stopped_ = control_.ShouldStop();
    }
    return stopped_;
  }

  const Control& control() const { return control_; }

 private:
  const Control& control_;
  const Work budget_;
  Work spent_ = 0;
  Work next_look_ = 0;
  bool stopped_ = false;
};

// What one step leaves for a later one on the same model, so that it starts near its answer.
// Losing it costs only time.
class WarmStart {
 public:
  virtual ~WarmStart() = default;
  virtual size_t ByteSize() const = 0;

  // What the node's bound would be with a perfect certificate. It only serves forecasts.
  double estimate = std::numeric_limits<double>::infinity();
};
using WarmStartPtr = std::shared_ptr<const WarmStart>;

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BASE_WORK_H_
