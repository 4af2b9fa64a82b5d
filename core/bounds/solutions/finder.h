// One thread's source of solutions: it completes, repairs and improves points, and
// offers them to the incumbent.

#ifndef CORNERCUT_CORE_BOUNDS_SOLUTIONS_FINDER_H_
#define CORNERCUT_CORE_BOUNDS_SOLUTIONS_FINDER_H_

#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "core/base/control.h"
#include "core/bounds/solutions/completion.h"
#include "core/bounds/solutions/incumbent.h"
#include "core/bounds/solutions/local_search.h"

namespace cornercut::core {

class Finder {
 public:
  // It keeps to the points that have `fixings`. The arguments must outlive it.
  Finder(const FlipTable& table, std::span<const Fixing> fixings, Incumbent& incumbent,
         uint32_t seed, const Control& control);

  // Offers the point as it is. Returns a bound on the program's objective there,
  // if the point satisfies the rows without priced columns.
  double Offer(std::span<const uint8_t> x);

  // Repairs the point and improves it, if searching has not had its share of the time.
  void Improve(std::span<const uint8_t> x);
  bool HasTime() const;

  // One run of annealing from a random point.
  void Anneal(int sweeps);

  // The cutoff may have risen since a visit began.
  const Incumbent& incumbent() const { return incumbent_; }
  std::minstd_rand& random() { return random_; }

 private:
  void OfferSearched();
  // Flips single variables for as long as the completed objective gains.
  void DescendWithPricedColumns();
  // The result is that of the LP, with `binary_value` added to its bound.
  Completion::Result Relax(std::span<const uint8_t> x, double binary_value);
  // Offers the LP's values, and branches on its fractional columns while `solves` last. Returns
  // a bound at `x` that is no weaker than the LP's.
  double Complete(std::span<const uint8_t> x, double binary_value, const Completion::Result& lp,
                  int& solves);

  const Program& program_;
  std::span<const Fixing> fixings_;
  Incumbent& incumbent_;
  const Control& control_;
  std::minstd_rand random_;
  LocalSearch search_;
  FlipState mixed_state_;
  std::optional<Completion> completion_;
  const Clock::time_point start_ = Clock::now();
  double seconds_spent_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SOLUTIONS_FINDER_H_
