#include "core/bounds/bounds.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/bounds/pacing.h"
#include "core/bounds/search/choice.h"
#include "core/bounds/search/tree.h"
#include "core/bounds/state.h"

namespace cornercut::core {
namespace {

// Shares of the first slice.
constexpr double kOpeningAnnealingShare = 0.15;
constexpr double kChoosingShare = 0.7;
// The methods are tried again each time that the server's work has grown so many times.
constexpr double kChoiceSpacing = 4;
constexpr int kOpeningRuns = 6;
// The first node gets thorough work in so many slices, if there is to be branching and if not.
constexpr double kMostRootSlices = 3;
constexpr double kMostUnbranchedSlices = 30;

// The variable with the most weight in the objective's products.
int32_t HeaviestVariable(const FlipTable& table) {
  const auto weight = [](const std::vector<FlipTable::Neighbor>& neighbors) {
    double sum = 0;
    for (const FlipTable::Neighbor& neighbor : neighbors)
      sum += neighbor.coefficient * neighbor.coefficient;
    return sum;
  };
  return static_cast<int32_t>(std::ranges::max_element(table.neighbors, {}, weight) -
                              table.neighbors.begin());
}

class Slice {
 public:
  Slice(const PreparedModel& model, const BoundTask& task, WarmCache& cache, const Control& control)
      : model_(model),
        program_(model.program()),
        task_(task),
        cache_(cache),
        control_(control),
        sense_(model.reduction().model().sense()),
        state_(BoundState::Parse(task.state, program_.num_variables)),
        history_(state_.history),
        accepted_value_(task.best_value.has_value() ? sense_ * *task.best_value : -kInfinite),
        // At a node, only what the solver has accepted counts: it may have refused the rest.
        incumbent_(model.reduction(),
                   task.node.has_value() ? accepted_value_
                                         : std::max(accepted_value_, history_.best_value),
                   task.gaps),
        scope_(program_.num_variables, Fixing::kFree),
        context_{model, scope_, incumbent_, task.most_bytes,
                 static_cast<uint32_t>(history_.slices) * 104729 + 1} {
    history_.solver_seconds = std::min(history_.solver_seconds + task.solver_seconds, 1e9);
    for (int32_t place = 0; place < std::ssize(model.methods()); ++place) {
      const Method& method = *model.methods()[place];
      if (task.solutions_only) break;
      if (task.method != BoundMethod::kNone && task.method != method.kind()) continue;
      if (method.WorkspaceBytes() <= task.most_bytes) candidates_.push_back(place);
    }
    if (std::ranges::count(candidates_, history_.method) == 0) {
      history_.method = candidates_.empty() ? -1 : ObviousMethod(model, candidates_);
    }
  }

  BoundResult Run() {
    const double seconds = task_.node.has_value() ? Pacing::NodeSeconds() : Pace().SliceSeconds();
    seconds_ = std::min(seconds, task_.most_seconds);
    control_.deadline = std::min(control_.deadline, DeadlineAfter(start_, seconds_));
    const Frontier frontier = task_.node.has_value() ? RunNode(*task_.node) : RunWhole();

    Standing standing = {frontier.Bound(program_.values), incumbent_.value(), accepted_value_,
                         std::nullopt};
    if (task_.solver_bound.has_value()) standing.solver_bound = sense_ * *task_.solver_bound;
    standing.closed =
        standing.bound <= Incumbent(model_.reduction(), accepted_value_, task_.gaps).goal();
    if (task_.node.has_value()) {
      result_.advice = Pace().AfterNode(standing, state_.started() && state_.frontier.open.empty());
    } else {
      const bool unbranched = task_.no_branching && history_.root_done > 0;
      const bool finished = frontier.open.empty() || standing.bound <= incumbent_.goal() ||
                            unbranched || method() == nullptr;
      result_.advice = Pace().AfterSlice(standing, finished);
    }
    result_.advice.ask_at_nodes &= !task_.no_branching || task_.node.has_value();
    result_.infeasible = standing.bound == -kInfinite;
    if (std::isfinite(standing.bound) && (method() != nullptr || result_.infeasible)) {
      result_.bound = sense_ * standing.bound + 0.0;
    }
    if (const std::optional<ModelSolution>& solution = incumbent_.solution()) {
      result_.solution = solution->values;
      result_.solution_value = sense_ * solution->value + 0.0;
    }
    if (method() != nullptr) result_.method = method()->kind();
    result_.open_nodes = std::ssize(frontier.open);
    result_.state = state_.Serialize();
    return std::move(result_);
  }

 private:
  int32_t place() const { return static_cast<int32_t>(history_.method); }
  const Method* method() const { return place() < 0 ? nullptr : model_.methods()[place()].get(); }
  Pacing Pace() { return {model_, method(), history_}; }

  // Of `scope_`, which it propagates.
  Frontier FirstFrontier() {
    if (!Propagator(model_.rows()).PropagateAll(scope_)) return {};
    OpenNode root = {scope_, kInfinite, nullptr};
    if (program_.mirrored && std::ranges::count(scope_, Fixing::kFree) == std::ssize(scope_)) {
      root.fixings[HeaviestVariable(model_.flips())] = Fixing::kZero;
    }
    if (!program_.concave.has_value()) root.bound = program_.objective.Range(program_.priced).upper;
    return {{std::move(root)}};
  }

  Frontier RunWhole() {
    Frontier& frontier = state_.frontier;
    Frontier first = FirstFrontier();
    if (!state_.started()) {
      frontier = std::move(first);
      if (!frontier.open.empty() && !task_.no_local_search) Open(frontier);
    } else {
      Propagator propagator(model_.rows());
      std::erase_if(frontier.open,
                    [&](OpenNode& node) { return !propagator.PropagateAll(node.fixings); });
      if (history_.server_seconds >= history_.next_choice_at) ChooseAgain(first);
      cache_.Recall(place(), frontier.open);
    }
    if (place() < 0 && !candidates_.empty()) Choose(frontier);
    if (method() != nullptr) {
      const bool thorough =
          history_.slices < (task_.no_branching ? kMostUnbranchedSlices : kMostRootSlices);
      if (history_.root_done == 0)
        history_.root_done = !thorough || ExpandFirst(frontier, /*thorough=*/true) ? 1 : 0;
      if (history_.root_done > 0 && !task_.no_branching) {
        Search({.annealing_share = task_.no_local_search ? 0 : Pace().AnnealingShare()}, frontier);
      }
      cache_.Remember(place(), frontier.open);
    }
    history_.slices = std::min(history_.slices + 1, 1e9);
    history_.server_seconds = std::min(history_.server_seconds + SecondsSince(start_), 1e9);
    if (incumbent_.solution().has_value()) {
      history_.best_value = incumbent_.value();
      history_.best_found_at = history_.server_seconds;
    }
    return frontier;
  }

  // A first solution, so that the bounds have something to close against.
  void Open(const Frontier& frontier) {
    const double expected =
        method() == nullptr ? kInfinite : method()->ExpectedSeconds().value_or(kInfinite);
    if (program_.concave.has_value() || expected < 0.02 * seconds_ || frontier.open.empty()) return;
    Control limited = control_;
    const double share = candidates_.empty() ? 1 : kOpeningAnnealingShare;
    limited.deadline = std::min(control_.deadline, DeadlineAfter(start_, share * seconds_));
    Finder finder(model_.flips(), scope_, incumbent_, context_.seed, limited);
    const int runs = expected < 1 ? 1 : kOpeningRuns;
    for (int run = 0; run < runs && (run == 0 || !limited.ShouldStop()); ++run)
      finder.Anneal(AnnealingSweeps(program_));
  }

  void Choose(Frontier& frontier) {
    // Without branching only the strongest bound matters, and that is the costliest.
    if (task_.no_branching || task_.node.has_value() || frontier.open.size() != 1) {
      history_.method = candidates_.back();
      return;
    }
    const Choice choice =
        ChooseMethod(context_, candidates_, kChoosingShare * seconds_, control_, frontier);
    Adopt(choice);
    result_.nodes += choice.nodes;
    if (frontier.open.size() != 1) history_.root_done = 1;
  }

  // A try is short and random, and may mislead. Open nodes suit any method.
  void ChooseAgain(Frontier first) {
    if (candidates_.size() < 2 || first.open.empty() || task_.no_branching) return;
    Adopt(ChooseMethod(context_, candidates_, kChoosingShare * seconds_, control_, first));
  }

  void Adopt(const Choice& choice) {
    history_.method = choice.method;
    history_.expected_seconds = choice.expected_seconds;
    history_.next_choice_at = kChoiceSpacing * (history_.server_seconds + seconds_);
  }

  // Returns false if time ran out before it was done.
  bool ExpandFirst(Frontier& frontier, bool thorough) {
    if (frontier.open.size() != 1) return true;
    OpenNode node = std::move(frontier.open.back());
    frontier.open.clear();
    const std::vector<Fixing> fixings = node.fixings;
    Expander expander(context_, *method(), 0, control_);
    const Effort effort = task_.no_branching ? Effort::kThoroughAndLast
                          : thorough         ? Effort::kThorough
                                             : Effort::kQuick;
    const bool done = expander.Expand(std::move(node), effort, frontier);
    result_.nodes += expander.nodes();
    if (expander.last_branch() >= 0)
      result_.branch_column = model_.reduction().ColumnOf(expander.last_branch());
    // The solver's later nodes lie below this one.
    if (!frontier.open.empty()) {
      const OpenNode itself = {fixings, kInfinite, frontier.open[0].warm_start};
      cache_.Remember(place(), {&itself, 1});
    }
    return done;
  }

  void Search(TreeOptions options, Frontier& frontier) {
    const size_t least_bytes = std::max<size_t>(method()->WorkspaceBytes(), 1);
    options.threads = control_.executor == nullptr ? 1 : control_.executor->concurrency();
    if (task_.max_threads > 0) options.threads = std::min(options.threads, task_.max_threads);
    options.threads = static_cast<int>(
        std::clamp<size_t>(task_.most_bytes / (2 * least_bytes), 1, options.threads));
    context_.bytes = task_.most_bytes / options.threads;
    result_.nodes += SearchTree(context_, *method(), options, control_, frontier);
  }

  // The search below the node ends as soon as it is clear that the node will stay open.
  Frontier RunNode(const SolverNode& node) {
    if (place() < 0 && !candidates_.empty()) history_.method = candidates_.back();
    for (size_t k = 0; k < node.columns.size(); ++k) {
      if (!model_.reduction().Narrow(node.columns[k], node.lower_bounds[k], node.upper_bounds[k],
                                     scope_))
        return {};
    }
    Frontier frontier = FirstFrontier();
    if (method() == nullptr || frontier.open.empty()) return frontier;
    cache_.Recall(place(), frontier.open);
    ExpandFirst(frontier, /*thorough=*/false);
    if (!task_.no_branching && !incumbent_.solution().has_value())
      Search({.until_solution = true}, frontier);
    return frontier;
  }

  const PreparedModel& model_;
  const Program& program_;
  const BoundTask& task_;
  WarmCache& cache_;
  Control control_;
  const Clock::time_point start_ = Clock::now();
  double seconds_ = 0;
  const double sense_;
  BoundState state_;
  BoundHistory& history_;
  const double accepted_value_;
  Incumbent incumbent_;
  std::vector<Fixing> scope_;
  SearchContext context_;
  std::vector<int32_t> candidates_;
  BoundResult result_;
};

}  // namespace

BoundResult BoundModel(const PreparedModel& model, const BoundTask& task, WarmCache& cache,
                       const Control& control) {
  if (model.searchable()) return Slice(model, task, cache, control).Run();
  BoundResult result;
  result.infeasible = model.program().infeasible;
  result.advice.finished = true;
  return result;
}

}  // namespace cornercut::core
