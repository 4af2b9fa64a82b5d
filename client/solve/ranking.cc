#include "client/solve/ranking.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

#include "absl/strings/str_format.h"

namespace cornercut::solve {

Ranking::Ranking(v1::Model model, SolveOptions options, RankingOptions ranking,
                 const TimeLimit& limit)
    : options_(std::move(options)),
      ranking_(std::move(ranking)),
      limit_(limit),
      model_(ranking_.solutions > 1 || !ranking_.start.empty() ? model : v1::Model()),
      first_(std::move(model), options_, limit) {}

absl::Status Ranking::Run(const std::shared_ptr<Client>& server, const SeparatorOptions& cuts) {
  if (!ranking_.start.empty()) OfferStart();
  absl::Status status = first_.Run(server, cuts);
  if (status.ok() && ranking_.solutions > 1) Rank(server, cuts);
  return status;
}

SolveResult Ranking::Search(const Region& region, const std::shared_ptr<Client>& server,
                            const SeparatorOptions& cuts) {
  SolveOptions options = options_;
  options.checkpoint.clear();
  options.root_only = false;
  options.note = nullptr;
  // The figures of a region would be taken for the model's.
  if (options_.progress) {
    options.progress = [this](const Progress& progress) {
      if (progress.seconds < shown_ + 1) return;
      shown_ = progress.seconds;
      const SolveResult best = first_.Result();
      options_.progress(
          {"rank", std::ssize(found_), shown_, best.bound, best.objective, best.cuts});
    };
  }
  Driver driver(region.Restrict(model_), std::move(options), limit_);
  // Bad options fail in the first search too.
  driver.Run(server, cuts).IgnoreError();
  return driver.Result();
}

// Its integers stay, and the other columns get their best values.
void Ranking::OfferStart() {
  std::vector<double> point = ranking_.start;
  bool valid = true;
  for (size_t j = 0; j < point.size(); ++j) {
    const ModelView::Column& column = given_.columns[j];
    if (!column.integer) continue;
    valid &= std::abs(point[j] - std::round(point[j])) <= 1e-5;
    point[j] = std::round(point[j]);
    valid &= point[j] >= column.lower && point[j] <= column.upper;
  }
  if (valid && first_.Offer(point)) return;
  if (valid) {
    const Region only = Region(given_, ranking_.own_columns).Only(point);
    if (first_.Offer(Search(only, nullptr, {}).solution) || limit_.Reached()) return;
  }
  if (options_.warn) {
    options_.warn(absl::StrFormat("the start is not used, as %s",
                                  valid
                                      ? "it misses a constraint"
                                      : "an integer variable is fractional or out of its bounds"));
  }
}

void Ranking::Rank(const std::shared_ptr<Client>& server, const SeparatorOptions& cuts) {
  SolveResult best = first_.Result();
  if (best.status != SolveStatus::kOptimal) return;
  // Among equal values, a solution that is at hand needs no further search.
  const auto later = [&](const Candidate& a, const Candidate& b) {
    return a.value != b.value ? IsWorse(a.value, b.value) : a.solution.empty() > b.solution.empty();
  };
  std::priority_queue<Candidate, std::vector<Candidate>, decltype(later)> queue(later);
  queue.push({Region(given_, ranking_.own_columns), best.objective.value_or(0), best.solution});
  for (int ranked = 0; ranked < ranking_.solutions && !queue.empty();) {
    Candidate next = queue.top();
    queue.pop();
    if (!next.solution.empty()) {
      ++ranked;
      for (Region& rest : next.region.Without(next.solution))
        queue.push({std::move(rest), next.value});
      continue;
    }
    SolveResult result = Search(next.region, server, cuts);
    const std::lock_guard lock(mutex_);
    rest_.nodes += result.nodes;
    rest_.bound_nodes += result.bound_nodes;
    if (result.objective.has_value()) {
      found_.push_back({*result.objective, result.solution});
      queue.push({std::move(next.region), *result.objective, std::move(result.solution)});
    }
    if (result.status != SolveStatus::kOptimal && result.status != SolveStatus::kInfeasible) {
      rest_.status = result.status;
      rest_.cause = result.cause;
      return;
    }
  }
  const std::lock_guard lock(mutex_);
  rest_.status = SolveStatus::kOptimal;
}

SolveResult Ranking::Result() const {
  SolveResult result = first_.Result();
  if (!result.objective.has_value()) return result;
  const std::lock_guard lock(mutex_);
  std::vector<RankedSolution>& all = result.solutions;
  all.push_back({*result.objective, result.solution});
  all.insert(all.end(), found_.begin(), found_.end());
  // Within a gap, a later search may find a better solution than the first did.
  std::ranges::stable_sort(all, [&](const RankedSolution& a, const RankedSolution& b) {
    return IsWorse(b.objective, a.objective);
  });
  all.resize(std::min<size_t>(all.size(), ranking_.solutions));
  result.objective = all[0].objective;
  result.solution = all[0].values;
  if (result.bound && IsWorse(*result.bound, all[0].objective)) result.bound = all[0].objective;
  result.nodes += rest_.nodes;
  result.bound_nodes += rest_.bound_nodes;
  if (ranking_.solutions > 1 && result.status == SolveStatus::kOptimal) {
    result.status = rest_.status;
    result.cause = rest_.cause;
  }
  return result;
}

}  // namespace cornercut::solve
