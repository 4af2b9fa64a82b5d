// Searches a model's parts on several threads, until all are finished or time is up.
//
// On one thread the steps do not depend on the clock. One that the clock cuts short is dropped,
// and is taken again in the next slice.

#ifndef CORNERCUT_CORE_SEARCH_SEARCH_H_
#define CORNERCUT_CORE_SEARCH_SEARCH_H_

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "core/search/part_search.h"
#include "core/search/referees.h"

namespace cornercut::core {

// For each part, the place of the method that has had the most work, or -1.
std::vector<int32_t> Leaders(const PreparedModel& model, const SearchState& state,
                             const SearchOptions& options);

// Values are in the program's sense.
class Search {
 public:
  // The model and the state must outlive it.
  Search(const PreparedModel& model, const SearchOptions& options, SearchState& state);

  // Takes at least one step, and begins none after `last_start`.
  void Run(Clock::time_point last_start);

  // More steps would gain nothing.
  bool finished() const { return waiting_.empty() || closed_; }
  // On the model's objective.
  double Bound() const;
  // A bound of this or less leaves nothing worth finding beside a solution of `value`.
  double Goal(double value) const { return referee_.Goal(value); }
  // About that of the best solution. Minus infinity if there is none.
  double Value() const;
  std::optional<ModelSolution> Solution() const;
  const std::vector<std::unique_ptr<PartSearch>>& parts() const { return parts_; }

 private:
  // A part goes on until its work has doubled, and then those that have had less come first.
  using Turn = std::pair<int, size_t>;
  Turn TurnOf(size_t part) const;

  void Serve(Clock::time_point last_start);
  // Null if there is nothing to do for now.
  std::unique_ptr<Step> Begin(size_t& part);
  void AfterStep(size_t part);
  double PartGap() const;
  void SetPartGap();

  const PreparedModel& model_;
  SearchOptions options_;
  SearchState& state_;
  const ModelReferee referee_;
  std::vector<std::unique_ptr<PartReferee>> part_referees_;
  std::vector<std::unique_ptr<PartSearch>> parts_;

  std::mutex mutex_;
  std::condition_variable changed_;
  // The parts that are not finished, and each part's place there.
  std::set<Turn> waiting_;
  std::vector<Turn> turns_;
  int running_ = 0;
  int64_t steps_ = 0;
  // The whole bound has reached its goal.
  bool closed_ = false;
  std::atomic<bool> over_ = false;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_SEARCH_H_
