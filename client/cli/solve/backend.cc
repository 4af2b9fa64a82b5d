#include "client/cli/solve/backend.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"

namespace cornercut::cli {
namespace {

// In order of preference. CBC has no lazy constraints that can be trusted: its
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

}  // namespace

absl::StatusOr<Backend> ChooseBackend(const std::string& name, bool lazy_constraints) {
  const std::vector<Backend> backends = Backends();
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
    return absl::FailedPreconditionError(absl::StrCat(
        "this build has no solver for the problem: install ",
        lazy_constraints ? "libglpk-dev" : "coinor-libcbc-dev or libglpk-dev", " and build again"));
  }
  return *first;
}

double SolveJob::Increment() const { return precision.Increment() / std::abs(model.scale); }

void SolveJob::Offer(std::span<const double> columns) const {
  std::optional<Solution> solution = checker.Check(model.Restrict(columns));
  if (solution.has_value()) board.Offer(*std::move(solution));
}

void SolveJob::RootBound(double value) const {
  board.RootBound(model.ToFileSense(value));
  ReportSeparationTime();
}

void SolveJob::TreeBound(double value, int64_t nodes) const {
  board.TreeBound(model.ToFileSense(value), nodes);
  ReportSeparationTime();
}

void SolveJob::AskEngine(double bound) const {
  if (bounds == nullptr) return;
  bounds->Advance(std::isfinite(bound) ? std::optional(model.ToFileSense(bound)) : std::nullopt);
}

std::vector<double> SolveJob::SolutionBelow(double cost) const {
  const std::optional<double> value = board.best_value();
  if (!value || (*value - model.offset) / model.scale >= cost - Increment() / 2) return {};
  const Solution best = board.best().value_or(Solution());
  return model.Extend(best.values, best.objective);
}

SolverEnd SolveJob::Finish() const {
  board.TreeBound(precision.worst(), 0);
  return SolverEnd::kFinished;
}

void SolveJob::ReportSeparationTime() const {
  if (cuts == nullptr) return;
  const double seconds = cuts->statistics().seconds;
  board.Record([&](SolveResult& result) { result.separation_seconds = seconds; });
}

}  // namespace cornercut::cli
