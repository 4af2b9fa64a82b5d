#include "client/cli/solve/scoreboard.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cornercut::cli {
namespace {

std::optional<double> Finite(double value) {
  return std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

Scoreboard::Scoreboard(const Precision& precision, const TimeLimit& limit, ProgressLog log,
                       double first_bound)
    : precision_(precision),
      limit_(limit),
      log_(log),
      proven_bound_(precision.Tighten(first_bound)),
      solver_bound_(-precision.worst()),
      solver_cutoff_(precision.worst()) {}

void Scoreboard::Offer(Solution solution) {
  const std::lock_guard lock(mutex_);
  if (result_.objective && precision_.Gain(solution.objective, *result_.objective) < 0) return;
  result_.objective = solution.objective;
  result_.solution = std::move(solution.values);
}

void Scoreboard::ProvenBound(double bound, const std::string& method) {
  const std::lock_guard lock(mutex_);
  bound = precision_.Tighten(bound);
  if (precision_.Gain(bound, proven_bound_) > 0) return;
  proven_bound_ = bound;
  result_.method = method;
}

void Scoreboard::EngineBound(double bound, const std::string& method, bool finished) {
  ProvenBound(bound, method);
  const std::lock_guard lock(mutex_);
  engine_finished_ = finished;
  if (!root_ended_) AddRound(bound);
  // The best value may have moved though the bound has not.
  Print(root_ended_ ? "node" : "round",
        root_ended_ ? result_.nodes : std::ssize(result_.rounds) - 1, 1);
}

void Scoreboard::SolverCutoff(double value) {
  const std::lock_guard lock(mutex_);
  solver_cutoff_ = Looser(solver_cutoff_, precision_.Tighten(precision_.Loosen(value)));
}

double Scoreboard::FromSolver(double bound) const {
  return Looser(precision_.Loosen(bound), solver_cutoff_);
}

void Scoreboard::RootBound(double bound) {
  const std::lock_guard lock(mutex_);
  if (root_ended_ || !(std::abs(bound) < 1e150)) return;
  bound = FromSolver(bound);
  solver_bound_ = Tighter(solver_bound_, bound);
  if (!result_.first_lp_bound.has_value()) result_.first_lp_bound = bound;
  AddRound(bound);
}

void Scoreboard::AddRound(double bound) {
  constexpr double kLpNoise = 1e-8;
  if (result_.root_bound &&
      precision_.Gain(*result_.root_bound, bound) <= kLpNoise * std::abs(bound))
    return;
  result_.root_bound = bound;
  result_.rounds.push_back({limit_.seconds(), bound});
  constexpr size_t kRoundsShownInFull = 10;
  const size_t round = result_.rounds.size() - 1;
  Print("round", static_cast<int64_t>(round), round <= kRoundsShownInFull ? 0 : 0.5);
}

void Scoreboard::EndRoot() {
  const std::lock_guard lock(mutex_);
  if (!std::exchange(root_ended_, true)) result_.root_seconds = limit_.seconds();
}

void Scoreboard::TreeBound(double bound, int64_t nodes) {
  const std::lock_guard lock(mutex_);
  result_.nodes = std::max(result_.nodes, nodes);
  solver_bound_ = Tighter(solver_bound_, FromSolver(bound));
  Print("node", result_.nodes, 2);
}

void Scoreboard::Record(const std::function<void(SolveResult&)>& change) {
  const std::lock_guard lock(mutex_);
  change(result_);
}

std::optional<Solution> Scoreboard::best() const {
  const std::lock_guard lock(mutex_);
  if (!result_.objective.has_value()) return std::nullopt;
  return Solution{result_.solution, *result_.objective};
}

std::optional<double> Scoreboard::best_value() const {
  const std::lock_guard lock(mutex_);
  return result_.objective;
}

bool Scoreboard::BelievesSolver() const {
  const bool calls_infeasible = solver_bound_ == precision_.worst();
  return !precision_.beyond_solvers() && !(calls_infeasible && precision_.has_uneven_rows()) &&
         !(result_.objective && precision_.Refutes(*result_.objective, solver_bound_));
}

double Scoreboard::Covering(double bound) const {
  return Looser(bound, result_.objective.value_or(precision_.worst()));
}

double Scoreboard::Bound() const {
  return Covering(BelievesSolver() ? Tighter(proven_bound_, precision_.Tighten(solver_bound_))
                                   : proven_bound_);
}

bool Scoreboard::Settled() const {
  const std::lock_guard lock(mutex_);
  if (!result_.objective.has_value()) return Bound() == precision_.worst();
  return precision_.Settles(Bound(), *result_.objective) ||
         (engine_finished_ && precision_.Proves(proven_bound_, *result_.objective));
}

SolveResult Scoreboard::Result(SolveStatus status) const {
  const std::lock_guard lock(mutex_);
  SolveResult result = result_;
  const double bound = Bound();
  result.bound = Finite(bound);
  result.status = status;
  if (bound == precision_.worst()) result.status = SolveStatus::kInfeasible;
  if (status != SolveStatus::kRoot && result.objective &&
      precision_.Proves(bound, *result.objective)) {
    result.status = SolveStatus::kOptimal;
  }
  result.seconds = limit_.seconds();
  if (!root_ended_) result.root_seconds = result.seconds;
  if (!BelievesSolver()) {
    result.first_lp_bound = result.root_bound = std::nullopt;
    result.rounds.clear();
  } else if (precision_.Gain(Covering(proven_bound_), bound) > 0) {
    result.method = "branch_and_cut";
  }
  for (std::optional<double>* each : {&result.first_lp_bound, &result.root_bound}) {
    if (each->has_value()) *each = Covering(**each);
  }
  for (RootRound& round : result.rounds) round.bound = Covering(round.bound);
  return result;
}

void Scoreboard::Print(const char* stage, int64_t count, double min_interval) {
  log_.Print({stage, count, limit_.seconds(), Finite(Bound()), result_.objective, result_.cuts},
             min_interval);
}

}  // namespace cornercut::cli
