#include "core/search/part_search.h"

#include <algorithm>
#include <utility>

#include "core/presolve/propagation.h"
#include "core/search/scheduler.h"

namespace cornercut::core {

bool MayRun(const Method& method, const SearchOptions& options) {
  return options.use_methods &&
         (options.method_name.empty() || options.method_name == method.name()) &&
         (options.method == BoundMethod::kNone || options.method == method.kind()) &&
         method.cost().workspace_bytes <= options.most_bytes;
}

PartSearch::PartSearch(const PreparedModel& model, size_t index, const SearchOptions& options,
                       const Referee& referee, SearchState& state)
    : part_(*model.parts()[index]),
      options_(options),
      state_(state.parts[index]),
      findings_{Incumbent(part_.program.values, referee), state_.completion} {
  findings_.incumbent.Adopt(state_.best_value, state_.best);
  feasible_ = FixScope();
  root_ = scope_;
  if (feasible_ && !part_.symmetry_breaking.empty() && scope_ == part_.fixings) {
    Meter meter(options_.control, kInfinite);
    Propagator(part_.rows, meter).Fix(part_.symmetry_breaking, root_);
  }

  Finder::Options finder = {.fixings = scope_,
                            .exhaustive = model.reduction().model().exhaustive,
                            .local_search = options.local_search,
                            .seed = state.loan << 12};
  const int32_t leader = options.leaders.empty() ? -1 : options.leaders[index];
  // Half of the memory is for the bounders. The parts share the rest, for open nodes, by size.
  const size_t all_trees =
      part_.methods.size() * (model.program().num_variables + 1) / (part_.variables.size() + 1);
  for (int32_t k = 0; feasible_ && k < std::ssize(part_.methods); ++k, ++finder.seed) {
    if (!MayRun(*part_.methods[k], options) || (leader >= 0 && leader != k)) continue;
    const Tree::Options tree = {.root = root_,
                                .finder = finder,
                                .thorough_root = options.thorough_root,
                                .no_branching = options.no_branching,
                                .until_solution = options.until_solution,
                                .bounder_bytes = options.most_bytes / 2 / options.threads,
                                .node_bytes = options.most_bytes / 2 / all_trees,
                                .trees = all_trees};
    trees_.push_back(std::make_unique<Tree>(part_, *part_.methods[k], state_.trees[k], tree));
  }
  for (size_t k = 0; feasible_ && options.use_heuristics && k < part_.heuristics.size(); ++k) {
    ++finder.seed;
    heuristics_.push_back(std::make_unique<HeuristicWorker>(part_, *part_.heuristics[k],
                                                            state_.heuristics[k], finder));
    workers_.push_back(heuristics_.back().get());
  }
  for (const std::unique_ptr<Tree>& tree : trees_) workers_.push_back(tree.get());
  Review();
}

bool PartSearch::FixScope() {
  if (!part_.fixings.has_value()) return false;
  scope_ = *part_.fixings;
  if (options_.scope.empty()) return true;
  std::vector<Literal> literals;
  for (int32_t j = 0; j < part_.program.num_variables; ++j) {
    const Fixing fixing = options_.scope[part_.variables[j]];
    if (fixing != Fixing::kFree) literals.push_back(LiteralOf(j, fixing == Fixing::kZero));
  }
  Meter meter(options_.control, kInfinite);
  return Propagator(part_.rows, meter).Fix(literals, scope_);
}

std::unique_ptr<Step> PartSearch::Begin() {
  Worker* const worker = finished_ ? nullptr : ChooseWorker(workers_, situation_);
  if (worker == nullptr) return nullptr;
  std::unique_ptr<Step> step = worker->Begin(situation_);
  ++running_;
  return step;
}

void PartSearch::Commit(Step& step, const Findings& found, Work spent) {
  const Incumbent& incumbent = found.incumbent;
  const bool improved = incumbent.value() > findings_.incumbent.value();
  if (improved) {
    findings_.incumbent.Adopt(incumbent.value(), incumbent.point());
    state_.best = incumbent.point();
    state_.best_value = incumbent.value();
  }
  state_.completion = findings_.completion = found.completion;
  step.Commit(spent, improved);
  --running_;
  Review();
}

void PartSearch::Abandon(Step& step) {
  step.Abandon();
  --running_;
  Review();
}

void PartSearch::UpdateCutoff(double known_value) {
  findings_.incumbent.Adopt(known_value, nullptr);
  findings_.incumbent.UpdateCutoff();
  Review();
}

void PartSearch::Review() {
  const Incumbent& incumbent = findings_.incumbent;
  situation_ = {.spent = 0, .value = incumbent.value()};
  for (const HeuristicState& heuristic : state_.heuristics)
    situation_.spent += heuristic.account.spent;
  bool exhausted = false;
  bool idle = true;
  for (const std::unique_ptr<Tree>& tree : trees_) {
    tree->Review(incumbent.cutoff());
    situation_.spent += tree->state().account.spent;
    exhausted |= tree->exhausted();
    idle &= tree->idle();
  }
  situation_.bound = Bound();
  // Heuristics go on by themselves only where no method runs.
  if (trees_.empty()) idle = std::ranges::all_of(heuristics_, &HeuristicWorker::stalled);
  finished_ = !feasible_ || exhausted || idle || situation_.bound <= incumbent.goal();
}

bool PartSearch::overdrawn() const { return std::ranges::any_of(trees_, &Tree::overdrawn); }

double PartSearch::Bound() const {
  if (!feasible_) return -kInfinite;
  double bound = part_.program.values.Sharpen(part_.plain_bound);
  for (const std::unique_ptr<Tree>& tree : trees_)
    bound = std::min(bound, std::max(tree->bound(), tree->state().elsewhere));
  return bound;
}

Work PartSearch::WorkLeft() const {
  Work least = finished_ ? 0 : kInfinite;
  for (const std::unique_ptr<Tree>& tree : trees_)
    least = std::min(least, tree->outlook(situation_).expected);
  return least;
}

const Tree* PartSearch::Strongest() const {
  const auto rank = [](const std::unique_ptr<Tree>& tree) {
    return std::pair(tree->bound(), -tree->state().account.spent);
  };
  return trees_.empty() ? nullptr : std::ranges::min_element(trees_, {}, rank)->get();
}

}  // namespace cornercut::core
