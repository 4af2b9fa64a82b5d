// The clock of one solve, and the two ways of running out of time.

#ifndef CORNERCUT_CLIENT_SOLVE_TIME_LIMIT_H_
#define CORNERCUT_CLIENT_SOLVE_TIME_LIMIT_H_

#include <atomic>

#include "client/clock.h"

namespace cornercut::solve {

// Safe to call from several threads.
class TimeLimit {
 public:
  // The clock starts now. 0 means no limit.
  explicit TimeLimit(double seconds) : deadline_(client::DeadlineAfter(start_, seconds)) {}

  double seconds() const { return client::SecondsSince(start_); }
  // Infinite if there is no limit.
  double seconds_left() const { return client::SecondsUntil(deadline_); }

  void Interrupt() { interrupted_ = true; }
  const std::atomic<bool>& interrupted() const { return interrupted_; }
  bool Reached() const { return interrupted_ || seconds_left() <= 0; }

 private:
  const client::Clock::time_point start_ = client::Clock::now();
  const client::Clock::time_point deadline_;
  std::atomic<bool> interrupted_ = false;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_TIME_LIMIT_H_
