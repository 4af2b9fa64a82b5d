// The best solution so far, and what it takes to close a node.

#ifndef CORNERCUT_CORE_BOUNDS_SOLUTIONS_INCUMBENT_H_
#define CORNERCUT_CORE_BOUNDS_SOLUTIONS_INCUMBENT_H_

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "core/model/reduction.h"

namespace cornercut::core {

// Safe to call from any number of threads. Values are in the program's sense.
class Incumbent {
 public:
  // `known_value` is that of a solution that the caller holds, or minus infinity.
  Incumbent(const Reduction& reduction, double known_value, Gaps gaps);

  // Returns whether the model finds the point feasible. It is kept if it is the best so far.
  bool Offer(std::span<const uint8_t> x, std::span<const double> priced);

  const Model& model() const { return reduction_.model(); }
  // The better of the known value and the best point's.
  double value() const { return value_.load(std::memory_order_relaxed); }
  // A bound on the model's objective of this or less leaves nothing worth finding.
  double goal() const;
  // The same for a bound on the program's objective.
  double cutoff() const { return cutoff_.load(std::memory_order_relaxed); }

  // The best point offered. Not while others offer.
  const std::optional<ModelSolution>& solution() const { return solution_; }

 private:
  void SetValue(double value);

  const Reduction& reduction_;
  const Gaps gaps_;
  std::atomic<double> value_;
  std::atomic<double> cutoff_;
  std::mutex mutex_;
  std::optional<ModelSolution> solution_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SOLUTIONS_INCUMBENT_H_
