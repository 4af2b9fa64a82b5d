// One step's source of solutions: it completes, repairs and improves points, and offers them
// to the incumbent.

#ifndef CORNERCUT_CORE_HEURISTICS_FINDER_H_
#define CORNERCUT_CORE_HEURISTICS_FINDER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/base/work.h"
#include "core/heuristics/completion.h"
#include "core/heuristics/incumbent.h"
#include "core/heuristics/local_search.h"

namespace cornercut::core {

// What passes from one step to the next.
struct Findings {
  Incumbent incumbent;
  // With its last basis, or null.
  std::shared_ptr<const Completion> completion = {};
};

class Finder {
 public:
  struct Options {
    // It keeps to the points that have these.
    std::span<const Fixing> fixings;
    // It tries far harder to make general integers whole.
    bool exhaustive = false;
    bool local_search = true;
    uint32_t seed = 1;
    // The work that earlier steps have left for Improve, or less than 0 if they took too much.
    Work allowance = 0;
  };
  // Of a method's work, for improving the points that it comes across.
  static constexpr double kImprovingShare = 0.05;

  // The arguments must outlive it.
  Finder(const FlipTable& table, const Options& options, Findings& findings, Meter& meter);

  // Offers the point as it is. Returns a bound on the program's objective there,
  // if the point satisfies the rows without priced columns.
  double Offer(std::span<const uint8_t> x);

  // Repairs the point and improves it, if that has not had its share of the work.
  void Improve(std::span<const uint8_t> x);
  // The same by other means, which keep to about the budget.
  void Improve(absl::FunctionRef<void(Work budget)> improve);
  bool MayImprove() const;
  Work improving_work() const { return improving_work_; }

  // It has the fixings, but may break rows.
  std::vector<uint8_t> RandomPoint();

  LocalSearch& search();
  // Offers the point that `search` has reached, which must satisfy the rows.
  void OfferSearched();

  // The cutoff may have risen since a visit began.
  const Incumbent& incumbent() const { return findings_.incumbent; }
  std::span<const Fixing> fixings() const { return options_.fixings; }
  const FlipTable& table() const { return table_; }
  std::minstd_rand& random() { return random_; }
  Meter& meter() { return meter_; }

 private:
  // Flips single variables for as long as the completed objective gains.
  void DescendWithPricedColumns();
  // The result is that of the LP, with `binary_value` added to its bound.
  Completion::Result Relax(std::span<const uint8_t> x, double binary_value);
  // Offers the LP's values, and branches on its fractional columns while `solves` last. Returns
  // a bound at `x` that is no weaker than the LP's.
  double Complete(std::span<const uint8_t> x, double binary_value, const Completion::Result& lp,
                  int& solves);

  const FlipTable& table_;
  const Program& program_;
  const Options options_;
  Findings& findings_;
  Meter& meter_;
  std::minstd_rand random_;
  // Both are made when they are first needed.
  std::optional<LocalSearch> search_;
  std::shared_ptr<Completion> completion_;
  Work improving_work_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_FINDER_H_
