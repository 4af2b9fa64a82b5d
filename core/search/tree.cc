#include "core/search/tree.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "core/search/ties.h"

namespace cornercut::core {
namespace {

// Of all trees together, before they go depth first.
constexpr size_t kPoolNodes = 1024;
constexpr size_t kPoolDecisions = 400'000;
// A share keeps few of a split tree's nodes open, as they lose their warm starts if it moves.
constexpr size_t kSharesInPool = 8;
// A step in depth takes further nodes until it has done this much.
constexpr Work kDiveWork = 2 * kMillisecond;
// Until its first node is due, a method has not shown what it can do.
constexpr double kMostDoubtBeforeRoot = 30;
// After so many, a visit that would pause branches instead.
constexpr int kMostRestarts = 2;
// Of the way from the bound to the cutoff.
constexpr double kShallowestFloor = 1.0 / 256;
constexpr double kDeepestFloor = 0.5;
// A floor lies this many times as far below the root's own bound as the last one did.
constexpr double kFloorGrowth = 1.5;

}  // namespace

class Tree::Dive : public Step {
 public:
  Dive(Tree& tree, size_t place, bool in_depth)
      : tree_(tree),
        part_(tree.part_),
        options_(tree.options_),
        place_(place),
        in_depth_(in_depth),
        at_root_(!tree.state_.root_done),
        budget_(tree.StepBudget()),
        finder_options_(options_.finder),
        first_(std::move(tree.state_.open[place])) {
    TreeState& state = tree.state_;
    state.open.erase(state.open.begin() + place);
    tree.running_.push_back(first_.bound);
    if (tree.cost_.refutes) state.failures.resize(part_.program.num_variables);
    failures_ = state.failures;
    // Steps that run at the same time must not draw the same numbers.
    finder_options_.seed = SeedOf(finder_options_.seed + 64 * tree.running_.size(), state.account);
    finder_options_.allowance = Finder::kImprovingShare * state.account.spent - state.improving;
  }

  Work budget() const override { return budget_; }

  void Run(Bench& bench, Findings& findings, Meter& meter) override {
    std::unique_ptr<NodeBounder>& bounder = bench.bounders[&tree_.method_];
    if (bounder == nullptr) bounder = tree_.method_.MakeBounder(options_.bounder_bytes);
    Finder finder(part_.flips, finder_options_, findings, meter);
    Propagator propagator(part_.rows, meter);
    const double first_value = findings.incumbent.value();
    Expand(first_, *bounder, propagator, finder);
    while (in_depth_ && !at_root_ && !open_.empty() && !open_.back().paused &&
           meter.spent() < kDiveWork && !meter.Stopped() &&
           !(options_.until_solution && findings.incumbent.value() > first_value)) {
      OpenNode node = std::move(open_.back());
      open_.pop_back();
      Expand(std::move(node), *bounder, propagator, finder);
    }
    improving_ = finder.improving_work();
  }

  void Commit(Work spent, bool /*improved*/) override {
    TreeState& state = tree_.state_;
    std::ranges::move(open_, std::back_inserter(state.open));
    state.closed = std::max(state.closed, closed_);
    state.account.spent += spent;
    ++state.account.steps;
    state.improving += improving_;
    state.nodes += nodes_;
    for (const int32_t variable : failed_) ++state.failures[variable];
    if (at_root_ && !unfinished_) {
      state.root_done = true;
      tree_.root_result_ = std::move(root_result_);
    }
    End();
  }

  void Abandon() override {
    std::vector<OpenNode>& open = tree_.state_.open;
    open.insert(open.begin() + std::min(place_, open.size()), first_);
    End();
  }

 private:
  void End() {
    tree_.running_.erase(std::ranges::find(tree_.running_, first_.bound));
    tree_.changed_ = true;
  }

  // What is no better than the floor stays open in another node.
  void Close(double bound) {
    if (bound > floor_) closed_ = std::max(closed_, part_.program.values.Sharpen(bound));
  }

  // With a poor solution, a search wanders among points that are far from the best. So it takes
  // those near the bound first, and leaves the rest to a second root.
  void RaiseFloor(OpenNode& root, double own_bound, double cutoff) {
    const double gap = own_bound - std::max(cutoff, part_.program.values.least);
    const double depth = std::max({kFloorGrowth * (own_bound - root.bound), kShallowestFloor * gap,
                                   part_.program.values.step});
    if (!(depth < kDeepestFloor * gap && own_bound - depth < root.bound)) return;
    open_.push_back({.decisions = {}, .bound = own_bound - depth, .warm_start = root.warm_start});
    floor_ = root.floor = own_bound - depth;
  }

  void Keep(OpenNode node) {
    open_.push_back(std::move(node));
    unfinished_ = true;
  }

  void Expand(OpenNode node, NodeBounder& bounder, Propagator& propagator, Finder& finder) {
    Meter& meter = finder.meter();
    const bool whole = node.decisions.size() == 0 && std::isinf(node.floor);
    floor_ = node.floor;
    const double cutoff = std::max(floor_, finder.incumbent().cutoff());
    if (node.bound <= cutoff) return Close(node.bound);
    fixings_.assign(options_.root.begin(), options_.root.end());
    literals_.clear();
    ties_.clear();
    node.decisions.AppendTo(literals_, ties_);
    meter.Add(static_cast<Work>(300 + 3 * literals_.size()) +
              0.5 * static_cast<Work>(fixings_.size()));
    if (!FindLeaders(ties_, fixings_.size(), leaders_) ||
        !FixWithTies(literals_, ties_, propagator, fixings_)) {
      return;
    }
    if (!node.paused) {
      literals_ = part_.persistence.Find(fixings_, ties_, meter);
      node.decisions = node.decisions.Then(literals_);
      if (!FixWithTies(literals_, ties_, propagator, fixings_)) return;
    }
    if (meter.Stopped()) return Keep(std::move(node));

    if (std::ranges::find(fixings_, Fixing::kFree) == fixings_.end()) {
      const auto* x = reinterpret_cast<const uint8_t*>(fixings_.data());
      node.bound = std::min(node.bound, bounder.BoundPoint({x, fixings_.size()}, finder));
      // A completion that was cut short may have left a poor bound.
      if (node.bound > finder.incumbent().cutoff() && meter.Stopped()) return Keep(std::move(node));
      ++nodes_;
      return Close(node.bound);
    }

    Verdict verdict = bounder.Bound({.fixings = fixings_,
                                     .leaders = leaders_,
                                     .failures = failures_,
                                     .cutoff = cutoff,
                                     .warm_start = node.warm_start.get(),
                                     .resumed = node.paused,
                                     .thorough = at_root_ && options_.thorough_root,
                                     .may_not_branch = options_.no_branching,
                                     .meter = meter,
                                     .finder = finder});
    node.bound = std::min(node.bound, verdict.bound);
    if (verdict.settled || node.bound <= std::max(cutoff, finder.incumbent().cutoff())) {
      if (!failures_.empty() && !node.decisions.Latest().empty())
        ++failures_[failed_.emplace_back(VariableOf(node.decisions.Latest()[0]))];
      ++nodes_;
      return Close(node.bound);
    }
    if (verdict.children.empty()) return Keep(std::move(node));
    node.paused = verdict.paused && node.restarts < kMostRestarts;
    if (verdict.warm_start != nullptr && node.paused == verdict.paused)
      node.warm_start = std::move(verdict.warm_start);
    else if (verdict.paused)
      node.warm_start = nullptr;
    if (node.paused) return Keep(std::move(node));

    ++nodes_;
    if (at_root_) {
      const Child& first = verdict.children[0];
      root_result_ = {node.warm_start,
                      VariableOf(first.ties.empty() ? first.decisions[0] : first.ties[0].first)};
    }
    if (options_.no_branching) return open_.push_back(std::move(node));
    if (whole && tree_.cost_.refutes) RaiseFloor(node, verdict.bound, cutoff);
    Close(verdict.rest_bound);
    if (!verdict.implied.empty() || !verdict.implied_ties.empty()) Close(cutoff);
    const Decisions common = node.decisions.Then(verdict.implied, verdict.implied_ties);
    for (auto child = verdict.children.rbegin(); child != verdict.children.rend(); ++child) {
      const double bound = std::min(node.bound, child->bound);
      if (bound <= cutoff) {
        Close(bound);
      } else {
        open_.push_back({common.Then(child->decisions, child->ties), bound, false, 0, 0,
                         node.warm_start, node.floor});
      }
    }
  }

  Tree& tree_;
  const PreparedPart& part_;
  const Options& options_;
  const size_t place_;
  const bool in_depth_;
  const bool at_root_;
  const Work budget_;
  Finder::Options finder_options_;
  const OpenNode first_;

  std::vector<Fixing> fixings_;
  std::vector<Literal> literals_;
  std::vector<LiteralTie> ties_;
  std::vector<Literal> leaders_;
  std::vector<float> failures_;
  std::vector<int32_t> failed_;
  std::vector<OpenNode> open_;
  double closed_ = -kInfinite;
  // Of the node at hand.
  double floor_ = -kInfinite;
  int64_t nodes_ = 0;
  Work improving_ = 0;
  // A node has to be visited again.
  bool unfinished_ = false;
  RootResult root_result_;
};

Tree::Tree(const PreparedPart& part, const Method& method, TreeState& state, const Options& options)
    : part_(part), method_(method), cost_(method.cost()), state_(state), options_(options) {}

bool Tree::ready() const {
  return !state_.open.empty() && !(options_.no_branching && state_.root_done);
}

// A method that has not had much yet takes short steps, so that it costs little to try.
Work Tree::StepBudget() const {
  return std::clamp(state_.account.spent, 2 * kMillisecond, kStepWork);
}

bool Tree::IsFull() const {
  return state_.open.size() * (state_.split ? kSharesInPool : 1) * options_.trees >= kPoolNodes ||
         decisions_ * options_.trees >= kPoolDecisions || 2 * bytes_ >= options_.node_bytes;
}

std::unique_ptr<Step> Tree::Begin(const Situation& /*situation*/) {
  std::vector<OpenNode>& open = state_.open;
  // Above a floor every node has to be visited, so the order that needs least memory will do.
  const bool full = IsFull() || (!open.empty() && std::isfinite(open.back().floor));
  auto chosen = std::ranges::find(open.rbegin(), open.rend(), true, &OpenNode::paused);
  if (chosen == open.rend()) {
    chosen = full ? open.rbegin()
                  : std::ranges::max_element(open.rbegin(), open.rend(), {}, &OpenNode::bound);
  }
  return std::make_unique<Dive>(*this, open.rend() - chosen - 1, full);
}

void Tree::Review(double cutoff) {
  if (!std::exchange(changed_, false) && cutoff == cutoff_) return;
  cutoff_ = cutoff;
  const ObjectiveValues& values = part_.program.values;
  std::erase_if(state_.open, [&](const OpenNode& node) {
    if (node.bound <= cutoff) state_.closed = std::max(state_.closed, values.Sharpen(node.bound));
    return node.bound <= cutoff;
  });
  bound_ = state_.OwnBound(values);
  for (const double bound : running_) bound_ = std::max(bound_, values.Sharpen(bound));

  // The nodes that will be visited last lose their warm starts first.
  bytes_ = decisions_ = 0;
  size_t kept = 0;
  for (auto node = state_.open.rbegin(); node != state_.open.rend(); ++node) {
    if (kept > options_.node_bytes && !node->paused) node->warm_start = nullptr;
    const size_t bytes = node->ByteSize();
    bytes_ += bytes;
    kept += node->paused ? 0 : bytes;
    decisions_ += node->decisions.size();
  }

  if (!state_.root_done || !state_.forecast.Due(state_.account.spent)) return;
  std::vector<double> bounds = running_;
  // A node whose certificate is poor keeps its parent's bound, which would hide the progress.
  for (const OpenNode& node : state_.open)
    bounds.push_back(std::min(node.bound, node.warm_start ? node.warm_start->estimate : kInfinite));
  const double floor = std::max(cutoff, values.least);
  state_.work_left =
      state_.forecast.Update(std::move(bounds), floor, state_.nodes, state_.account.spent)
          .value_or(state_.work_left);
}

Work Tree::WorkLeft(const Situation& situation) const {
  const Work spent = state_.account.spent;
  // A share sees too little of such a tree to judge it, and it had earned its lead before.
  if (state_.split) return spent;
  // Forecasts far beyond the work so far say little, and so do those from few nodes. There the
  // method's own word counts, and the bounds: a gap that is twice as wide gets half the share.
  const auto nodes = static_cast<double>(state_.nodes);
  Work guess =
      std::max(cost_.likely, std::min(1000 * situation.spent, spent * (3 + nodes * nodes / 4)));
  const double floor = std::max(situation.value, part_.program.values.least);
  const double ratio = (bound_ - floor) / (situation.bound - floor);
  if (ratio > 1)
    guess *= std::min(ratio * ratio, spent < cost_.root ? kMostDoubtBeforeRoot : kInfinite);
  // What is overdue is not therefore nearly done.
  return std::max(std::min({guess, state_.work_left, cost_.most - spent}), spent / 2);
}

Outlook Tree::outlook(const Situation& situation) const {
  const Work spent = state_.account.spent;
  const auto steps = static_cast<double>(state_.account.steps);
  const Work next_step =
      steps > 0 ? spent / steps : std::min(cost_.root, StepBudget() + cost_.root / 50);
  return {.spent = spent, .next_step = next_step, .expected = WorkLeft(situation)};
}

}  // namespace cornercut::core
