// The best solution so far, and what it takes to close a node.

#ifndef CORNERCUT_CORE_HEURISTICS_INCUMBENT_H_
#define CORNERCUT_CORE_HEURISTICS_INCUMBENT_H_

#include <memory>
#include <optional>

#include "core/base/work.h"
#include "core/model/program.h"

namespace cornercut::core {

// Says what a program's points are worth. Values are in the program's sense.
class Referee {
 public:
  virtual ~Referee() = default;
  // Nothing if the point is not feasible.
  virtual std::optional<double> Value(const Point& point, Meter& meter) const = 0;
  // With a solution of `value`, a bound of this or less leaves nothing worth finding.
  virtual double Goal(double value) const = 0;
};

// Cheap to copy. Each step of a search works on a copy, which counts only if the step does.
class Incumbent {
 public:
  // Both must outlive it and its copies.
  Incumbent(const ObjectiveValues& values, const Referee& referee);

  // Returns whether the point is feasible. It is kept if it is the best so far.
  bool Offer(Point point, Meter& meter);
  // Takes a solution that has been judged, if it is better. `point` is null for one that
  // only the caller holds.
  void Adopt(double value, std::shared_ptr<const Point> point);

  // Minus infinity if there is no solution.
  double value() const { return value_; }
  const std::shared_ptr<const Point>& point() const { return point_; }
  double goal() const { return referee_->Goal(value_); }
  // The goal, for a bound on the program's objective that has not been sharpened.
  double cutoff() const { return cutoff_; }
  // For when the referee's goals have changed.
  void UpdateCutoff();

 private:
  const ObjectiveValues* values_;
  const Referee* referee_;
  double value_ = -kInfinite;
  double cutoff_ = -kInfinite;
  std::shared_ptr<const Point> point_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_INCUMBENT_H_
