// The workers of one independent part, and its best solution.

#ifndef CORNERCUT_CORE_SEARCH_PART_SEARCH_H_
#define CORNERCUT_CORE_SEARCH_PART_SEARCH_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/search/heuristic_worker.h"
#include "core/search/tree.h"

namespace cornercut::core {

struct SearchOptions {
  // For a node of the solver's search: fixings of the whole program's variables.
  std::span<const Fixing> scope;
  // Only the methods of this kind.
  BoundMethod method = BoundMethod::kNone;
  // If not empty, only the one of this name.
  std::string_view method_name;
  // If not empty, only the method at this place, for each part. -1 means all.
  std::span<const int32_t> leaders;
  bool use_methods = true;
  bool use_heuristics = true;
  bool local_search = true;
  bool thorough_root = true;
  bool no_branching = false;
  // End as soon as there is a better solution.
  bool until_solution = false;
  // No point counts as a solution, so only the bounds can reach the optimum. For tests.
  bool forbid_solutions = false;
  // Of a solution that the caller holds, in the program's sense.
  double known_value = -kInfinite;
  Gaps gaps;
  size_t most_bytes = size_t{512} << 20;
  int threads = 1;
  // It ends the steps that are running.
  Control control;
};

// Only the steps' Run may be called from several threads at once.
class PartSearch {
 public:
  // All must outlive it.
  PartSearch(const PreparedModel& model, size_t index, const SearchOptions& options,
             const Referee& referee, SearchState& state);
  PartSearch(const PartSearch&) = delete;
  PartSearch& operator=(const PartSearch&) = delete;

  // Null if no worker is ready.
  std::unique_ptr<Step> Begin();
  const Findings& findings() const { return findings_; }
  // `found` began as a copy of `findings`.
  void Commit(Step& step, const Findings& found, Work spent);
  void Abandon(Step& step);
  // For a solution that only the caller holds, or with minus infinity for new goals.
  void UpdateCutoff(double known_value = -kInfinite);

  bool finished() const { return finished_; }
  int running() const { return running_; }
  // It should go on before another part takes more memory.
  bool overdrawn() const;
  const Situation& situation() const { return situation_; }
  // On the part's objective, for all shares of the search. It is sharpened.
  double Bound() const;

  // As the tree that is nearest to a proof expects.
  Work WorkLeft() const;
  // The tree with the best bound. Null if none runs.
  const Tree* Strongest() const;
  const std::vector<std::unique_ptr<Tree>>& trees() const { return trees_; }
  std::span<const Fixing> root() const { return root_; }

 private:
  // Returns false if no point has the scope's fixings.
  bool FixScope();
  void Review();

  const PreparedPart& part_;
  const SearchOptions& options_;
  PartState& state_;
  Findings findings_;
  // What solutions keep to, and what the nodes do, of which the second may break a symmetry.
  std::vector<Fixing> scope_;
  std::vector<Fixing> root_;
  bool feasible_ = true;
  std::vector<std::unique_ptr<Tree>> trees_;
  std::vector<std::unique_ptr<HeuristicWorker>> heuristics_;
  std::vector<Worker*> workers_;
  Situation situation_;
  int running_ = 0;
  bool finished_ = false;
};

// Whether the method may run, and fits into the memory.
bool MayRun(const Method& method, const SearchOptions& options);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_PART_SEARCH_H_
