// Bound cuts: one slice of work on a model or on a node of the solver's search. The
// structs mirror proto/cornercut/v1/bound.proto, and values are in the model's own sense.

#ifndef CORNERCUT_CORE_SEARCH_SLICE_H_
#define CORNERCUT_CORE_SEARCH_SLICE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/control.h"
#include "core/model/optimality.h"
#include "core/search/prepared_model.h"
#include "core/search/search_cache.h"

namespace cornercut::core {

struct SolverNode {
  std::span<const int32_t> columns;
  std::span<const double> lower_bounds;
  std::span<const double> upper_bounds;
};

struct Sharing {
  std::vector<std::string_view> returned;
  size_t wanted = 0;
  // Positive.
  size_t workers = 1;
};

struct BoundTask {
  std::optional<SolverNode> node;
  std::optional<Sharing> sharing;
  std::optional<double> best_value;
  std::optional<double> solver_bound;
  double solver_seconds = 0;
  std::string_view state;

  // Positive.
  double most_seconds = 2;
  // A step that is running when the slice ends gets this long, and is then cut short.
  double overrun_seconds = 0.1;
  size_t most_bytes = size_t{512} << 20;
  Gaps gaps;
  bool no_branching = false;
  bool solutions_only = false;
  bool no_local_search = false;
  // No point counts as a solution, so only the bounds can reach the optimum. For tests.
  bool forbid_solutions = false;
  // 0 means as many as the control lends.
  int max_threads = 0;
  BoundMethod method = BoundMethod::kNone;
  // If not empty, only the method of this name. For tests, as several may be of one kind.
  std::string_view method_name;
};

struct BoundAdvice {
  bool finished = false;
  double pause_seconds = 0;
  bool ask_at_nodes = false;
  int32_t skip_nodes = 0;
  bool omit_separation = false;
  // The bound would help the solver as a row. A flat objective can also blind its branching.
  bool as_row = true;
};

struct BoundResult {
  std::optional<double> bound;
  bool infeasible = false;
  // Empty if there is no new solution.
  std::vector<double> solution;
  double solution_value = 0;
  std::optional<int32_t> branch_column;
  std::string state;
  std::vector<std::string> shares;
  // The state to be shared is none of a whole search of this model.
  bool unreadable = false;
  BoundAdvice advice;
  BoundMethod method = BoundMethod::kNone;
  int64_t nodes = 0;
  int64_t open_nodes = 0;
};

// What the solve has had so far. The first kStateHeadBytes of its state are enough.
inline constexpr size_t kStateHeadBytes = 128;
double SecondsServed(std::string_view state);

// If `control` stops the work, the result holds what had been proved and found.
BoundResult BoundModel(const PreparedModel& model, const BoundTask& task, SearchCache& cache,
                       const Control& control);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_SLICE_H_
