#include "core/search/slice.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/search/dealer.h"
#include "core/search/pacing.h"
#include "core/search/search.h"

namespace cornercut::core {
namespace {

int64_t CountNodes(const SearchState& state) {
  int64_t nodes = 0;
  for (const PartState& part : state.parts) {
    for (const TreeState& tree : part.trees) nodes += tree.nodes;
  }
  return nodes;
}

class Slice {
 public:
  Slice(const PreparedModel& model, const BoundTask& task, SearchCache& cache,
        const Control& control)
      : model_(model), task_(task), cache_(cache), sense_(model.reduction().model().sense()) {
    ByteReader in(task.state);
    history_ = BoundHistory::Read(in);
    if (!in.ok()) history_ = {};
    search_bytes_ = in.rest();
    history_.solver_seconds = std::min(history_.solver_seconds + task.solver_seconds, 1e9);

    options_.method = task.method;
    options_.method_name = task.method_name;
    options_.use_methods = !task.solutions_only;
    options_.use_heuristics = options_.local_search = !task.no_local_search;
    options_.no_branching = task.no_branching;
    options_.forbid_solutions = task.forbid_solutions;
    if (task.best_value.has_value()) options_.known_value = sense_ * *task.best_value;
    options_.gaps = task.gaps;
    options_.most_bytes = task.most_bytes;
    options_.threads = control.executor == nullptr ? 1 : control.executor->concurrency();
    if (task.max_threads > 0) options_.threads = std::min(options_.threads, task.max_threads);
    options_.control = control;
    const auto may_run = [&](const std::unique_ptr<Method>& method) {
      return MayRun(*method, options_);
    };
    has_method_ = std::ranges::any_of(model.parts()[0]->methods, may_run);
  }

  BoundResult Run() {
    if (task_.node.has_value()) {
      RunNode(*task_.node);
    } else if (task_.sharing.has_value()) {
      Share(*task_.sharing);
    } else {
      RunWhole();
    }
    result_.advice.ask_at_nodes &= !task_.no_branching || task_.node.has_value();
    result_.state = history_.Before(search_bytes_);
    return std::move(result_);
  }

 private:
  struct Outcome {
    Standing standing;
    bool finished;
    Work work_left;
    std::vector<bool> open_parts;
  };

  Pacing Pace() { return {model_, has_method_, history_}; }

  void RunWhole() {
    std::optional<SearchState> known = cache_.Take(model_, search_bytes_);
    const bool warm = known.has_value();
    if (!warm) known = SearchState::Parse(search_bytes_, model_);
    const bool started = known.has_value();
    if (!started) history_ = {.solver_seconds = history_.solver_seconds};
    SearchState state = started ? *std::move(known) : SearchState(model_);

    if (state.loan == 0) {
      state.Recall();
    } else {
      state.Cede(std::exchange(history_.ceded, 0));
      state.Settle(model_);
    }
    const double seconds = state.loan == 0 ? Pace().SliceSeconds() : Pace().ShareSeconds();
    const Outcome outcome =
        RunSearch(seconds, /*recall=*/started && !warm, history_.best_value, state);
    history_.slices = std::min(history_.slices + 1, 1e9);
    history_.server_seconds = std::min(history_.server_seconds + SecondsSince(start_), 1e9);
    Conclude(outcome);
    search_bytes_ = state.Serialize();
    if (!outcome.finished) cache_.Park(model_, search_bytes_, std::move(state));
  }

  void Share(const Sharing& sharing) {
    std::optional<SearchState> state = SearchState::Parse(search_bytes_, model_);
    result_.unreadable = !state.has_value() || state->loan != 0;
    if (!state.has_value() || result_.unreadable) return;
    Dealer dealer(model_, options_, sharing, history_, *state);
    dealer.TakeBack();
    const Outcome outcome = RunSearch(/*seconds=*/0, /*recall=*/false, history_.best_value, *state);
    Conclude(outcome);
    if (!outcome.finished) result_.shares = dealer.Deal(outcome.open_parts);
    // Otherwise a server can still find the state by its bytes.
    if (!sharing.returned.empty() || !result_.shares.empty()) search_bytes_ = state->Serialize();
  }

  void Conclude(const Outcome& outcome) {
    history_.seconds_left = outcome.work_left / kSecond;
    if (!result_.solution.empty()) history_.best_value = sense_ * result_.solution_value;
    result_.advice = Pace().AfterSlice(outcome.standing, outcome.finished);
  }

  // The search below the node ends as soon as it is clear that the node will stay open. Only what
  // the solver has accepted counts there: it may have refused the rest.
  void RunNode(const SolverNode& node) {
    const std::optional<SearchState> whole = SearchState::Parse(search_bytes_, model_);
    std::vector<int32_t> leaders;
    if (whole.has_value()) leaders = Leaders(model_, *whole, options_);
    std::vector<Fixing> scope(model_.program().num_variables, Fixing::kFree);
    bool feasible = true;
    for (size_t k = 0; k < node.columns.size() && feasible; ++k) {
      feasible = model_.reduction().translation().Narrow(node.columns[k], node.lower_bounds[k],
                                                         node.upper_bounds[k], scope);
    }
    options_.scope = scope;
    options_.leaders = leaders;
    options_.use_heuristics = options_.thorough_root = false;
    options_.until_solution = true;
    Standing standing = {.bound = -kInfinite, .solver_bound = std::nullopt, .closed = true};
    result_.infeasible = !feasible;
    if (feasible) {
      SearchState state(model_);
      standing = RunSearch(Pacing::NodeSeconds(), /*recall=*/true, -kInfinite, state).standing;
    }
    result_.advice = Pace().AfterNode(standing, history_.slices > 0 && history_.seconds_left == 0);
  }

  // Fills in the result. It gets the best solution if that is better than `reported`. With no
  // seconds, it takes no step.
  Outcome RunSearch(double seconds, bool recall, double reported, SearchState& state) {
    seconds = std::min(seconds, task_.most_seconds);
    Control& control = options_.control;
    control.deadline =
        std::min(control.deadline, DeadlineAfter(start_, seconds + task_.overrun_seconds));
    const int64_t nodes = CountNodes(state);
    Search search(model_, options_, state);
    if (recall) RecallStarts(search, state);
    if (seconds > 0) search.Run(DeadlineAfter(start_, seconds));
    result_.nodes = CountNodes(state) - nodes;

    const double accepted = options_.known_value;
    Standing standing = {search.Bound(), std::max(search.Value(), accepted), accepted,
                         std::nullopt};
    if (task_.solver_bound.has_value()) standing.solver_bound = sense_ * *task_.solver_bound;
    standing.closed = standing.bound <= search.Goal(accepted);
    result_.infeasible = standing.bound == -kInfinite;
    const bool method_is_missing = task_.method != BoundMethod::kNone && !has_method_;
    if (std::isfinite(standing.bound) && !method_is_missing)
      result_.bound = sense_ * standing.bound + 0.0;
    if (search.Value() > std::max(reported, accepted)) {
      std::optional<ModelSolution> solution = search.Solution();
      if (solution.has_value() && solution->value > std::max(reported, accepted)) {
        result_.solution = std::move(solution->values);
        result_.solution_value = sense_ * solution->value + 0.0;
      }
    }
    const Work work_left = ReportTrees(search);
    std::vector<bool> open_parts(search.parts().size());
    for (size_t k = 0; k < open_parts.size(); ++k) open_parts[k] = !search.parts()[k]->finished();
    return {standing, search.finished(), search.finished() ? 0 : std::max(work_left, 1.0),
            std::move(open_parts)};
  }

  void RecallStarts(const Search& search, SearchState& state) const {
    for (size_t index = 0; index < state.parts.size(); ++index) {
      const PartSearch& part = *search.parts()[index];
      const std::vector<std::unique_ptr<Method>>& methods = model_.parts()[index]->methods;
      for (size_t k = 0; k < methods.size() && !part.finished(); ++k) {
        const WarmStartPtr start = cache_.Recall(model_, *methods[k], part.root());
        for (OpenNode& node : state.parts[index].trees[k].open) node.warm_start = start;
      }
    }
  }

  // Returns the work that is expected to be left.
  Work ReportTrees(const Search& search) {
    Work left = 0;
    for (size_t index = 0; index < search.parts().size(); ++index) {
      const PartSearch& part = *search.parts()[index];
      const Tree* const strongest = part.Strongest();
      left += part.WorkLeft();
      if (strongest == nullptr) continue;
      result_.open_nodes +=
          std::ssize(strongest->state().open) + std::ssize(strongest->state().lent);
      if (result_.method == BoundMethod::kNone) result_.method = strongest->method().kind();
      const std::optional<int32_t> variable = strongest->root_result().branch_variable;
      if (variable.has_value() && !result_.branch_column.has_value()) {
        result_.branch_column = model_.ColumnOf(model_.parts()[index]->variables[*variable]);
      }
      // The solver's later nodes lie below this one.
      for (const std::unique_ptr<Tree>& tree : part.trees()) {
        if (const WarmStartPtr& start = tree->root_result().warm_start)
          cache_.Remember(model_, tree->method(), part.root(), start);
      }
    }
    return left;
  }

  const PreparedModel& model_;
  const BoundTask& task_;
  SearchCache& cache_;
  const Clock::time_point start_ = Clock::now();
  const double sense_;
  SearchOptions options_;
  bool has_method_ = false;
  BoundHistory history_;
  std::string search_bytes_;
  BoundResult result_;
};

}  // namespace

double SecondsServed(std::string_view state) {
  ByteReader in(state);
  const BoundHistory history = BoundHistory::Read(in);
  return in.ok() ? history.server_seconds : 0;
}

BoundResult BoundModel(const PreparedModel& model, const BoundTask& task, SearchCache& cache,
                       const Control& control) {
  // A method that is named gets the program that it was named for.
  const bool whole =
      task.node.has_value() || task.method != BoundMethod::kNone || !task.method_name.empty();
  if (model.searchable())
    return Slice(whole ? model.Unshrunk() : model, task, cache, control).Run();
  BoundResult result;
  result.infeasible = model.program().infeasible;
  result.advice.finished = true;
  return result;
}

}  // namespace cornercut::core
