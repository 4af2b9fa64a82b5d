#include "client/solve/scoreboard.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/solve/exact/completion.h"

namespace cornercut::solve {
namespace {

std::optional<double> Finite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

Scoreboard::Scoreboard(const v1::Model& model, const ModelView& view, const SolveOptions& options,
                       const TimeLimit& limit, Client& judge, TrustedSpreads trusted)
    : model_(model),
      view_(view),
      options_(options),
      limit_(limit),
      judge_(judge),
      sense_(view.maximize ? 1 : -1),
      precision_(MakePrecision(trusted)) {
  std::vector<int32_t> continuous;
  for (int32_t j = 0; j < std::ssize(view.columns); ++j) {
    if (!view.columns[j].integer) continuous.push_back(j);
  }
  if (view.function == nullptr && !continuous.empty() && Completion::Suits(view, continuous)) {
    completion_ = std::make_unique<Completion>(view, std::move(continuous));
  }
  ProvenBound(view.FirstBound(), "");
}

Scoreboard::~Scoreboard() = default;

v1::JudgeResponse Scoreboard::Ask(v1::JudgeRequest request) {
  request.set_model_id(model_id_);
  absl::StatusOr<v1::JudgeResponse> response = judge_.Judge(request);
  if (absl::IsNotFound(response.status())) {
    *request.mutable_model() = model_;
    response = judge_.Judge(request);
  }
  if (response.ok()) {
    model_id_ = response->model_id();
    return *std::move(response);
  }
  const std::lock_guard lock(mutex_);
  if (error_.empty()) error_ = std::string{response.status().message()};
  v1::JudgeResponse unjudged;
  unjudged.set_bound(request.bound());
  return unjudged;
}

v1::JudgeResponse Scoreboard::JudgeBound(double bound) {
  v1::JudgeRequest request;
  request.set_bound(bound);
  if (result_.objective.has_value()) request.set_best_value(*result_.objective);
  request.set_absolute_gap(options_.absolute_gap);
  request.set_relative_gap(options_.gap);
  return Ask(std::move(request));
}

Precision Scoreboard::MakePrecision(TrustedSpreads trusted) {
  const v1::JudgeResponse rules = Ask({});
  return {view_, rules.objective_step(), rules.allowed_gap(), trusted};
}

bool Scoreboard::Offer(std::span<const double> values) {
  std::vector<double> point(values.begin(), values.end());
  if (point.size() != view_.columns.size()) return false;
  for (size_t j = 0; j < point.size(); ++j) {
    const auto& [lower, upper, integer] = view_.columns[j];
    if (!(std::abs(point[j]) < 1e20)) return false;
    point[j] = std::clamp(integer ? std::round(point[j]) : point[j], lower, upper);
  }
  WorkBudget budget = 20'000'000;
  const LpOutcome outcome =
      completion_ == nullptr ? LpOutcome::kGaveUp : completion_->Complete(point, budget);
  if (outcome == LpOutcome::kInfeasible) return false;
  if (!std::ranges::all_of(point, [](double value) { return std::abs(value) < 1e20; }))
    return false;
  v1::JudgeRequest request;
  request.mutable_point()->Add(point.begin(), point.end());
  constexpr double kSolverTolerance = 1e-6;
  if (outcome != LpOutcome::kOptimal) request.set_continuous_tolerance(kSolverTolerance);
  const v1::JudgeResponse response = Ask(std::move(request));
  if (!response.has_solution()) return false;
  const v1::Solution& solution = response.solution();
  if (result_.objective && Gain(solution.objective(), *result_.objective) < 0) return true;
  point.assign(solution.values().begin(), solution.values().end());
  const std::lock_guard lock(mutex_);
  result_.objective = solution.objective();
  result_.solution = std::move(point);
  Rejudge();
  return true;
}

void Scoreboard::ProvenBound(double bound, const std::string& method) {
  bound = JudgeBound(bound).bound();
  if (Gain(bound, proven_bound_) > 0) return;
  const std::lock_guard lock(mutex_);
  proven_bound_ = bound;
  result_.method = method;
  Rejudge();
}

void Scoreboard::Rejudge() {
  const v1::Verdict proven = JudgeBound(proven_bound_).verdict();
  if (proven == v1::VERDICT_CONTRADICTION) {
    error_ = absl::StrFormat(
        "a checked solution of value %.17g beats the bound %.17g that the method '%s' gave, so the "
        "bound is wrong. Please report this",
        result_.objective.value_or(0), proven_bound_, result_.method);
    result_.method.clear();
    bound_ = -worst();
    optimal_ = believes_solver_ = false;
    return;
  }
  const v1::JudgeResponse solver = JudgeBound(solver_bound_);
  believes_solver_ = !precision_.beyond_solvers() &&
                     !(solver_bound_ == worst() && precision_.has_uneven_rows()) &&
                     solver.verdict() != v1::VERDICT_CONTRADICTION;
  bound_ = believes_solver_ ? Tighter(proven_bound_, solver.bound()) : proven_bound_;
  optimal_ = proven == v1::VERDICT_OPTIMAL ||
             (believes_solver_ && solver.verdict() == v1::VERDICT_OPTIMAL);
}

void Scoreboard::EngineBound(double bound, const std::string& method) {
  ProvenBound(bound, method);
  const std::lock_guard lock(mutex_);
  if (!root_ended_) AddRound(bound);
  // The best value may have moved though the bound has not.
  Show(root_ended_ ? "node" : "round", root_ended_ ? result_.nodes : std::ssize(result_.rounds) - 1,
       1);
}

// The bound stays as it is if the objective can take no value that the error would admit.
double Scoreboard::Loosen(double bound) {
  if (!std::isfinite(bound)) return std::isnan(bound) ? -worst() : bound;
  const double reachable = JudgeBound(bound + sense_ * precision_.Error(bound)).bound();
  return Gain(bound, reachable) <= precision_.Error(bound) ? reachable : bound;
}

void Scoreboard::SolverCutoff(double value) {
  solver_cutoff_ = Looser(solver_cutoff_, JudgeBound(Loosen(value)).bound());
}

void Scoreboard::RootBound(double bound) {
  if (root_ended_ || !(std::abs(bound) < 1e150)) return;
  bound = Looser(Loosen(bound), solver_cutoff_);
  const std::lock_guard lock(mutex_);
  solver_bound_ = Tighter(solver_bound_, bound);
  if (!result_.first_lp_bound.has_value()) result_.first_lp_bound = bound;
  Rejudge();
  AddRound(bound);
}

void Scoreboard::AddRound(double bound) {
  constexpr double kLpNoise = 1e-8;
  if (result_.root_bound && Gain(*result_.root_bound, bound) <= kLpNoise * std::abs(bound)) return;
  result_.root_bound = bound;
  result_.rounds.push_back({limit_.seconds(), bound});
  constexpr size_t kRoundsShownInFull = 10;
  const size_t round = result_.rounds.size() - 1;
  Show("round", static_cast<int64_t>(round), round <= kRoundsShownInFull ? 0 : 0.5);
}

void Scoreboard::EndRoot() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(root_ended_, true)) result_.root_seconds = limit_.seconds();
}

void Scoreboard::TreeBound(double bound, int64_t nodes) {
  bound = Looser(Loosen(bound), solver_cutoff_);
  const std::lock_guard lock(mutex_);
  result_.nodes = std::max(result_.nodes, nodes);
  if (Gain(bound, solver_bound_) < 0) {
    solver_bound_ = bound;
    Rejudge();
  }
  Show("node", result_.nodes, 2);
}

void Scoreboard::Record(const std::function<void(SolveResult&)>& change) {
  const std::lock_guard lock(mutex_);
  change(result_);
}

bool Scoreboard::BelowSolverError() const {
  return result_.objective &&
         Gain(bound_, *result_.objective) <= precision_.Error(*result_.objective);
}

SolveResult Scoreboard::Result(SolveStatus status, const std::string& cause) const {
  const std::lock_guard lock(mutex_);
  SolveResult result = result_;
  // A solver's bounds leave out the best solution, and any may fall short of it by rounding.
  const auto covering = [&](double bound) {
    return Looser(bound, result.objective.value_or(worst()));
  };
  result.bound = Finite(covering(bound_));
  result.status = status;
  if (bound_ == worst()) result.status = SolveStatus::kInfeasible;
  if (optimal_ && status != SolveStatus::kRoot) result.status = SolveStatus::kOptimal;
  if (result.status == status) result.cause = cause;
  if (!error_.empty()) {
    result.status = SolveStatus::kFailed;
    result.cause = error_;
  }
  result.seconds = limit_.seconds();
  if (!root_ended_) result.root_seconds = result.seconds;
  if (!believes_solver_) {
    result.first_lp_bound = result.root_bound = std::nullopt;
    result.rounds.clear();
  } else if (Gain(covering(proven_bound_), covering(bound_)) > 0) {
    result.method = kSolversMethod;
  }
  for (std::optional<double>* each : {&result.first_lp_bound, &result.root_bound}) {
    if (each->has_value()) *each = covering(**each);
  }
  for (RootRound& round : result.rounds) round.bound = covering(round.bound);
  return result;
}

void Scoreboard::Show(const char* stage, int64_t count, double min_interval) {
  const double seconds = limit_.seconds();
  if (!options_.progress || (last_shown_ && seconds - *last_shown_ < min_interval)) return;
  last_shown_ = seconds;
  const double bound = Looser(bound_, result_.objective.value_or(worst()));
  options_.progress({stage, count, seconds, Finite(bound), result_.objective, result_.cuts});
}

}  // namespace cornercut::solve
