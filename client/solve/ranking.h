// A solve with a first solution, or for several of the best. Each search that this takes is a
// Driver's, on a region of the model, so whatever a Driver may leave out by symmetry or dominance
// is found in a later one.

#ifndef CORNERCUT_CLIENT_SOLVE_RANKING_H_
#define CORNERCUT_CLIENT_SOLVE_RANKING_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "client/solve/driver.h"
#include "client/solve/region.h"

namespace cornercut::solve {

struct RankingOptions {
  // So many leading columns are the user's. Solutions differ in the integer ones among them.
  int32_t own_columns = 0;
  // Empty, or a value for each of those.
  std::vector<double> start = {};
  int solutions = 1;
};

class Ranking {
 public:
  // As for a Driver.
  Ranking(v1::Model model, SolveOptions options, RankingOptions ranking, const TimeLimit& limit);

  absl::Status Run(const std::shared_ptr<Client>& server = nullptr,
                   const SeparatorOptions& cuts = {});
  // It is optimal only if the whole list is proved. Another thread may ask during Run.
  SolveResult Result() const;

  const ModelView& view() const { return first_.view(); }

 private:
  // Of a region that has not been searched, `value` is only a bound.
  struct Candidate {
    Region region;
    double value = 0;
    std::vector<double> solution = {};
  };

  SolveResult Search(const Region& region, const std::shared_ptr<Client>& server,
                     const SeparatorOptions& cuts);
  void OfferStart();
  void Rank(const std::shared_ptr<Client>& server, const SeparatorOptions& cuts);
  bool IsWorse(double a, double b) const { return view().maximize ? a < b : a > b; }

  const SolveOptions options_;
  const RankingOptions ranking_;
  const TimeLimit& limit_;
  // Empty if no region is searched.
  const v1::Model model_;
  // Of that. A Driver's own fixes the columns that nothing uses.
  const ModelView given_{model_};
  Driver first_;
  // When a later search last showed progress.
  double shown_ = 0;

  mutable std::mutex mutex_;
  std::vector<RankedSolution> found_;
  // How the searches after the first stand, and their counts.
  SolveResult rest_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_RANKING_H_
