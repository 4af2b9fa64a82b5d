// When a node stops improving its bound, and branches.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_PATIENCE_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_PATIENCE_H_

#include <algorithm>
#include <cstddef>
#include <span>

namespace cornercut::core {

struct Patience {
  // `estimates` are of the bound, one for each round so far.
  bool GivesUp(std::span<const double> estimates, double cutoff) const {
    if (std::ssize(estimates) >= most_rounds) return true;
    if (estimates.size() <= window) return false;
    const double fall = estimates[estimates.size() - 1 - window] - estimates.back();
    const double pace = std::max(fall, 0.0) / static_cast<double>(window);
    return !(estimates.back() - cutoff < rounds_to_close * pace);
  }

  int most_rounds;
  // It gives up once closing would take more than `rounds_to_close` at the pace of the last
  // `window`.
  size_t window;
  double rounds_to_close;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_PATIENCE_H_
