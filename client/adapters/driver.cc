#include "client/adapters/driver.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace cornercut::adapters {
namespace {

// The solver is never out of reach for much longer than this.
constexpr double kLongestTurn = 0.8;

size_t FingerprintOf(const v1::Model& model) {
  return std::hash<std::string>()(model.SerializeAsString());
}

// Whether a solver would notice that its point misses the row.
bool IsViolated(const v1::Row& row, const NodeView& node) {
  double activity = 0;
  for (int k = 0; k < row.columns_size(); ++k)
    activity += row.coefficients(k) * node.value(row.columns(k));
  return activity < row.lower_bound() - 1e-6 * (1 + std::abs(row.lower_bound()));
}

std::string ProgressText(const std::string& lead, const Result& result) {
  const auto number = [](std::optional<double> value) {
    return value.has_value() ? absl::StrFormat("%.10g", *value) : "none";
  };
  return absl::StrFormat(
      "cornercut: %s, best %s, bound %s%s", lead, number(result.objective), number(result.bound),
      result.gap.has_value() ? absl::StrFormat(", gap %.3g%%", 100 * *result.gap) : "");
}

}  // namespace

std::optional<v1::Structure> Driver::Start(const DescribeModel& describe, const Setup& setup) {
  start_ = client::Clock::now();
  maximize_ = setup.maximize;
  seconds_ = last_shown_ = 0;
  takes_solutions_ = setup.takes_solutions;
  negated_ = setup.negated;
  state_ = {};
  closed_ = false;
  pending_.reset();
  at_node_.Clear();
  const auto remember = [&](v1::Model& model, v1::BoundOptions& options) {
    if (!describe(model, options)) return false;
    const size_t fingerprint = FingerprintOf(model);
    if (std::exchange(fingerprint_, fingerprint) != fingerprint) accepted_.reset();
    incomplete_ = model.incomplete();
    lower_.assign(model.lower_bounds().begin(), model.lower_bounds().end());
    upper_.assign(model.upper_bounds().begin(), model.upper_bounds().end());
    options.set_time_budget_seconds(kLongestTurn);
    options.set_max_threads(std::max({1, options.max_threads(), link_.client().spare_threads()}));
    options_ = options;
    return true;
  };
  active_ = describe && separator_.SetModelUnlessGiven(remember, setup.original_columns);
  if (!active_) return std::nullopt;
  engine_nodes_at_start_ = separator_.statistics().bound_nodes;
  summary_ = separator_.bound_summary();
  Keep(summary_.solution());
  if (accepted_.has_value()) Keep(*accepted_);
  std::optional<v1::Structure> structure =
      separator_.FindStructure(setup.seconds_left - client::SecondsSince(start_));
  active_ = !structure.has_value() || structure->useful();
  return structure;
}

void Driver::Forget() {
  active_ = separator_.SetModelUnlessGiven([](v1::Model&, v1::BoundOptions&) { return false; });
}

bool Driver::Describes(const v1::Model& model) const {
  return FingerprintOf(model) == fingerprint_;
}

bool Driver::stopped() const { return link_.options().stop != nullptr && *link_.options().stop; }

bool Driver::Covers(const double* lower, const double* upper) const {
  return std::equal(lower_.begin(), lower_.end(), lower, std::less_equal()) &&
         std::equal(upper_.begin(), upper_.end(), upper, std::greater_equal());
}

void Driver::TakeTurn(SolverView& solver) {
  const client::Clock::time_point start = client::Clock::now();
  if (active_) PassOn(solver);
  while (active_) {
    Listen(solver);
    const bool over =
        stopped() || solver.AtLimit(separator_.statistics().bound_nodes - engine_nodes_at_start_);
    state_.seconds_left = over ? 0 : solver.SecondsLeft();
    const bool answered = separator_.Bound(state_);
    // The first slice is short and worth the wait: it brings a solution before any long LP.
    if (link_.client().spare_threads() > 0) state_.pace = SearchState::Pace::kBeside;
    if (!answered) break;
    summary_ = separator_.bound_summary();
    cut_taken_ = false;
    Keep(summary_.solution());
    PassOn(solver);
    Show(solver);
    // The user's own callback may want to end the solve.
    if (incomplete_ && client::SecondsSince(start) > kLongestTurn / 4) break;
  }
  Show(solver);
  if (stopped()) solver.Stop();
}

void Driver::Finish(SolverView* solver) {
  if (!active_) return;
  if (separator_.Bound({.seconds_left = 0})) {
    summary_ = separator_.bound_summary();
    Keep(summary_.solution());
  }
  if (solver != nullptr) PassOn(*solver);
}

void Driver::Listen(const SolverView& solver) {
  state_.solver_bound = solver.Bound();
  state_.best_value = solver.BestValue();
  if (!state_.best_value.has_value()) return;
  const double value = *state_.best_value;
  if (accepted_.has_value() && !IsBetter(value, accepted_->objective())) return;
  const std::vector<double> values = solver.BestSolution();
  accepted_.emplace().mutable_values()->Add(values.begin(), values.end());
  accepted_->set_objective(value);
}

void Driver::Keep(const v1::Solution& solution) {
  if (takes_solutions_ && solution.values_size() == std::ssize(lower_) &&
      (!pending_.has_value() || IsBetter(solution.objective(), pending_->objective()))) {
    pending_ = solution;
  }
}

void Driver::PassOn(SolverView& solver) {
  const std::optional<v1::Solution> solution = std::exchange(pending_, std::nullopt);
  const std::optional<double> best = solver.BestValue();
  if (solution.has_value() && (!best.has_value() || IsBetter(solution->objective(), *best)))
    solver.Offer(*solution);
}

Result Driver::Standing(const SolverView& solver) {
  const auto for_user = [&](std::optional<double> value) {
    return negated_ && value.has_value() ? std::optional(0 - *value) : value;
  };
  return Combine({.objective = for_user(solver.BestValue()), .bound = for_user(solver.Bound())},
                 maximize_ != negated_);
}

void Driver::Show(SolverView& solver) {
  seconds_ = client::SecondsSince(start_);
  if (std::floor(seconds_) == std::floor(last_shown_)) return;
  last_shown_ = seconds_;
  const Result result = Standing(solver);
  if (active_) solver.Log(ProgressText(absl::StrFormat("%.1f s", seconds_), result));
  if (link_.options().progress) link_.options().progress(result);
}

bool Driver::IsOver(std::optional<double> best_value) {
  return active_ && summary_.advice().finished() && best_value.has_value() &&
         separator_.ProvesOptimal(*best_value);
}

void Driver::Close(SolverView& solver) {
  if (active_ && !std::exchange(closed_, true)) solver.Log(ProgressText("ended", Standing(solver)));
}

std::optional<v1::Row> Driver::CutFor(const NodeView& node) {
  if (!active_) return std::nullopt;
  if (node.is_new) {
    at_node_.Clear();
    cut_taken_ = false;
  }
  const bool solved = Closes(summary_, node.cutoff) || IsSolved(node.cutoff);
  if (node.is_new && !node.root && !solved) {
    const auto describe = [&](v1::Node& narrower) {
      for (int column = 0; column < std::ssize(lower_); ++column) {
        const auto [lower, upper] = node.bounds(column);
        if (lower <= lower_[column] && upper >= upper_[column]) continue;
        narrower.add_columns(column);
        narrower.add_lower_bounds(lower);
        narrower.add_upper_bounds(upper);
      }
    };
    const SearchState state = {state_.best_value, node.objective, node.seconds_left,
                               link_.options().stop};
    at_node_ = separator_.BoundNode(state, describe).value_or(v1::BoundResponse());
    Keep(at_node_.solution());
  }
  // With several threads, the reply may be about another thread's node by the next call.
  if (solved || (node.is_new && Closes(at_node_, node.cutoff))) {
    // An LP fails on 0 >= 1 at once, whereas a flat objective can take it many steps.
    v1::Row impossible;
    impossible.set_lower_bound(1);
    return impossible;
  }
  for (const v1::BoundResponse* reply : {&at_node_, &summary_}) {
    const bool due = reply == &at_node_ ? node.is_new : !cut_taken_;
    if (due && reply->has_cut() && IsViolated(reply->cut(), node)) {
      cut_taken_ = true;
      return reply->cut();
    }
  }
  return std::nullopt;
}

std::optional<int> Driver::branch_column() const {
  return active_ && at_node_.has_branch_column() ? std::optional(at_node_.branch_column())
                                                 : std::nullopt;
}

bool Driver::Closes(const v1::BoundResponse& reply, std::optional<double> cutoff) const {
  return reply.infeasible() ||
         (reply.has_bound() && cutoff.has_value() && IsBetter(*cutoff, reply.bound()));
}

// The engine stops at a gap that may be too wide for the solver's own rule.
bool Driver::IsSolved(std::optional<double> cutoff) {
  if (!cutoff.has_value() || !summary_.advice().finished()) return false;
  // The cutoff shows that the solver has taken a solution before it reports one.
  const std::optional<double> offered =
      summary_.has_solution() ? std::optional(summary_.solution().objective()) : std::nullopt;
  for (const std::optional<double> value : {offered, state_.best_value}) {
    if (value.has_value() && !IsBetter(*value, *cutoff) &&
        !IsBetter(state_.best_value.value_or(*value), *value)) {
      return separator_.ProvesOptimal(*value);
    }
  }
  return false;
}

Result Driver::Combine(Result own, bool maximize) {
  own.seconds = seconds_;
  const double sense = maximize ? 1 : -1;
  const auto in_own_sense = [&](double bound) { return maximize == maximize_ ? bound : 0 - bound; };
  const auto tighten = [&](std::optional<double> bound) {
    if (!bound.has_value()) return;
    const double value = in_own_sense(*bound);
    // One that the solution refutes is of no use, and must not pass for a proof.
    if (own.objective.has_value() &&
        sense * (*own.objective - value) > 1e-6 * (1 + std::abs(value)))
      return;
    if (!own.bound.has_value() || sense * value < sense * *own.bound) own.bound = value;
  };
  if (active_) tighten(state_.solver_bound);
  if (active_ && summary_.has_bound()) tighten(summary_.bound());
  if (own.status == Result::Status::kInfeasible) own.bound.reset();
  if (active_ && summary_.has_bound() && own.bound.has_value()) {
    const double proved = in_own_sense(summary_.bound());
    if (std::abs(proved - *own.bound) <= 1e-6 * (1 + std::abs(proved)))
      own.method = summary_.statistics().method();
  }
  if (!own.objective.has_value() || !own.bound.has_value()) return own;
  // A solver's bound leaves out the best solution, and any may fall short of it by rounding.
  if (sense * *own.bound < sense * *own.objective) own.bound = own.objective;
  const double distance = std::abs(*own.bound - *own.objective);
  const double size = std::abs(*own.objective);
  if (distance == 0 || size > 0) own.gap = distance == 0 ? 0 : distance / size;
  if (active_ && distance <= std::max(options_.absolute_gap(), options_.relative_gap() * size))
    own.status = Result::Status::kOptimal;
  return own;
}

}  // namespace cornercut::adapters
