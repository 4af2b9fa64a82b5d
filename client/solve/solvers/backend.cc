#include "client/solve/solvers/backend.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"

namespace cornercut::solve {

// CBC has no lazy constraints that can be trusted: its
// heuristics and strong branching accept solutions without asking a generator.
std::vector<Backend> Backends() {
  return {
#ifdef CORNERCUT_HAS_CBC
      {"cbc", false, {}, SolveWithCbc},
#endif
#ifdef CORNERCUT_HAS_GLPK
      {"glpk", true, {.rows = kWideSpread, .objective = kWideSpread}, SolveWithGlpk},
#endif
  };
}

absl::StatusOr<Backend> ChooseBackend(const std::vector<Backend>& backends, const std::string& name,
                                      bool lazy_constraints) {
  const auto named = std::ranges::find(backends, name, &Backend::name);
  if (!name.empty() && named == backends.end()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--solver=", name, ": this build has no such solver; it takes cbc if coinor-libcbc-dev, ",
        "and glpk if libglpk-dev, was installed"));
  }
  const auto suits = [&](const Backend& backend) {
    return !lazy_constraints || backend.lazy_constraints;
  };
  if (named != backends.end() && suits(*named)) return *named;
  const auto first = std::ranges::find_if(backends, suits);
  if (first == backends.end()) {
    return absl::FailedPreconditionError("this build has no solver for the problem");
  }
  return *first;
}

bool SolveJob::ShouldStop() const {
  const bool done = board.Settled() || (engine != nullptr && engine->LeftOnlyRounding());
  return limit.Reached() || (done && !options.root_only);
}

double SolveJob::Increment() const {
  return std::max(precision.Increment(), options.absolute_gap / 2) / std::abs(model.scale);
}

void SolveJob::Offer(std::span<const double> columns) const {
  board.Offer(model.Restrict(columns));
}

void SolveJob::RootBound(double value) const {
  board.RootBound(model.ToFileSense(value));
  if (engine != nullptr) engine->RecordTime();
}

void SolveJob::TreeBound(double value, int64_t nodes) const {
  board.TreeBound(model.ToFileSense(value), nodes);
  if (engine != nullptr) engine->RecordTime();
}

void SolveJob::AskEngine(double bound) const {
  if (engine == nullptr) return;
  engine->Advance(std::isfinite(bound) ? std::optional(model.ToFileSense(bound)) : std::nullopt);
}

std::vector<double> SolveJob::SolutionBelow(double cost) const {
  const std::optional<double> value = board.best_value();
  if (!value || (*value - model.offset) / model.scale >= cost - Increment() / 2) return {};
  return model.Extend(board.best_solution(), *value);
}

SolverEnd SolveJob::Finish() const {
  board.TreeBound(board.worst(), 0);
  return SolverEnd::kFinished;
}

}  // namespace cornercut::solve
