// How much time `solve` gives the solver. The engine is the main solver there, so the other has to
// earn its time: by a bound that is near the engine's or tighter, and that keeps moving.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVER_SHARE_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVER_SHARE_H_

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

namespace cornercut::solve {

class SolverShare {
 public:
  void AddEngineSeconds(double seconds) {
    engine_seconds_ += seconds;
    // What it has not used does not pile up, nor does what it has overdrawn.
    credit_ = std::clamp(credit_ + share_ * seconds, -kLongestTurn, kLongestTurn);
  }

  // `bound` is the solver's after those seconds, if it has one.
  void AddSolverSeconds(double seconds, std::optional<double> bound) {
    solver_seconds_ += seconds;
    credit_ -= seconds;
    if (bound.has_value() && (bounds_.empty() || bounds_.back().value != *bound))
      bounds_.push_back({solver_seconds_, *bound});
    while (bounds_.size() > 1 && bounds_[1].seconds <= solver_seconds_ / 2) bounds_.pop_front();
  }

  // Sets the solver's seconds for each of the engine's, and returns that.
  double Weigh(std::optional<double> best_value, std::optional<double> engine_bound) {
    if (!engine_bound.has_value()) return share_ = kMost;
    if (!best_value.has_value()) return share_ = 1;
    if (bounds_.empty()) return share_ = kLeast;
    const double gap = std::abs(bounds_.back().value - *best_value);
    if (gap == 0) return share_ = kMost;
    const double lead = std::abs(*engine_bound - *best_value) / gap;
    // In the later half of its time.
    const double progress = std::abs(bounds_.back().value - bounds_.front().value) / gap;
    return share_ = std::clamp(lead * (0.1 * lead + 4 * progress), kLeast, kMost);
  }

  bool IsSolversTurn() const { return engine_seconds_ >= kEngineStart && credit_ > 0; }

 private:
  static constexpr double kEngineStart = 1;
  static constexpr double kLongestTurn = 2;
  static constexpr double kLeast = 0.03;
  static constexpr double kMost = 8;

  struct TimedBound {
    double seconds;
    double value;
  };

  double engine_seconds_ = 0;
  double solver_seconds_ = 0;
  // The seconds that the solver may still take. An easy model needs no more than the first.
  double credit_ = 0.2;
  double share_ = kLeast;
  std::deque<TimedBound> bounds_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVER_SHARE_H_
