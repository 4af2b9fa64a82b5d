#include "client/cli/solve/solve.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/solve/cut_choice.h"
#include "client/cli/solve/exact_search.h"
#include "client/cli/solve/intervals.h"
#include "client/cli/solve/local_search.h"
#include "client/formats/source.h"

namespace cornercut::cli {
namespace {

// The exact search's work: some milliseconds, and about a second.
constexpr int64_t kShortSearch = 3'000'000;
constexpr int64_t kLongSearch = 300'000'000;
// It is likely to finish on a problem with no more binary variables than this.
constexpr double kSmallBits = 26;

bool HasEmptyRange(const Problem& problem) {
  const auto empty = [](const auto& line) { return line.lower > line.upper; };
  return std::ranges::any_of(problem.variables, empty) ||
         std::ranges::any_of(problem.constraints, empty);
}

// Its first LP takes a few milliseconds.
bool IsTiny(const Problem& problem) {
  constexpr size_t kMostTerms = 400;
  size_t terms = problem.variables.size() + problem.objective.size();
  for (const Inequality& row : problem.constraints) terms += row.body.size();
  return terms <= kMostTerms;
}

TrustedSpreads TrustIn(const Problem& problem, const SolveFlags& flags) {
  const absl::StatusOr<Backend> backend = ChooseBackend(flags.solver, problem.design.has_value());
  return backend.ok() ? backend->trusted : TrustedSpreads();
}

bool HasLpFamily(const v1::Options& options) {
  return std::ranges::count(options.families(), v1::FAMILY_BOUND) < options.families_size();
}

void CountReply(const v1::SeparateResponse& response, SolveResult& result) {
  std::map<v1::Family, int64_t> counts;
  for (const v1::Row& row : response.rows()) ++counts[row.family()];
  result.cuts += response.rows_size();
  for (const auto& [family, count] : counts) {
    result.cuts_by_family[ShortName(v1::Family_Name(family))] += count;
  }
  for (const v1::Rejection& rejection : response.statistics().rejections()) {
    result.rejections[ShortName(v1::Reason_Name(rejection.reason()))] += rejection.count();
  }
}

// The usual cause is a variable that was never declared, such as xy for x y.
absl::Status UnboundedError(const Problem& problem) {
  std::vector<bool> constrained(problem.variables.size());
  for (const Inequality& row : problem.constraints) {
    for (const Term& term : row.body) constrained[term.variables[0]] = true;
  }
  std::string cause;
  for (const Term& term : problem.objective) {
    if (term.variables.size() != 1) continue;
    const Variable& variable = problem.variables[term.variables[0]];
    const bool rises = (term.coefficient > 0) == problem.maximize;
    if (std::isfinite(rises ? variable.upper : variable.lower)) continue;
    const bool alone = !constrained[term.variables[0]];
    if (!alone && !cause.empty()) continue;
    cause = absl::StrCat(": the variable ", formats::Quote(variable.name), " of line ",
                         variable.line, " has no ", rises ? "upper" : "lower", " bound",
                         alone ? ", and is in no constraint" : "");
    if (alone) break;
  }
  return absl::OutOfRangeError(
      absl::StrCat("the objective is unbounded on the linear relaxation", cause));
}

}  // namespace

Solve::Solve(Problem problem, SolveFlags flags, const TimeLimit& limit, std::FILE* progress)
    : flags_(std::move(flags)),
      limit_(limit),
      reduction_(std::move(problem), flags_.feasibility_tolerance),
      precision_(reduction_.problem(), {flags_.gap, flags_.absolute_gap},
                 TrustIn(reduction_.problem(), flags_)),
      checker_(reduction_.problem(), flags_.feasibility_tolerance),
      board_(precision_, limit, ProgressLog(progress), FirstBound(reduction_.problem())) {}

absl::Status Solve::Run(std::shared_ptr<Client> client, SeparatorOptions options) {
  if (absl::Status status = ParseFamilies(flags_.cuts, options.cuts); !status.ok()) return status;
  const absl::StatusOr<Backend> backend =
      ChooseBackend(flags_.solver, problem().design.has_value());
  if (absl::IsInvalidArgument(backend.status())) return backend.status();
  board_.Record(
      [&](SolveResult& result) { result.solver = backend.ok() ? backend->name : "none"; });
  if (problem().variables.empty() || HasEmptyRange(problem())) {
    if (problem().variables.empty()) Offer({});
    if (!board_.best_value().has_value()) board_.ProvenInfeasible("");
    return absl::OkStatus();
  }

  if (!backend.ok() && HasFamily(options.cuts, v1::FAMILY_AUTO)) {
    // With no solver to take turns with, the engine need not pause.
    options.cuts.clear_families();
    options.cuts.add_families(v1::FAMILY_BOUND);
  }
  Connect(std::move(client), std::move(options));
  if (bounds_.has_value()) bounds_->Advance();
  if (board_.Settled() || (flags_.root_only && bounds_.has_value() && bounds_->outdoes_lp())) {
    // The first LP only tells how much of the gap was closed.
    if (backend.ok() && !limit_.Reached() && (flags_.root_only || IsTiny(problem()))) {
      RunSolver(*backend, /*first_lp_only=*/true).IgnoreError();
    }
    return Conclude(board_.Settled() ? SolverEnd::kFinished : SolverEnd::kRoot);
  }

  if (flags_.local_search && !limit_.Reached() && !board_.best_value().has_value()) {
    if (const std::vector<double> values = SearchLocally(problem()); !values.empty()) Offer(values);
  }
  // A solver may go wrong, or never return, on such numbers.
  if ((precision_.wide() || !backend.ok()) && !flags_.root_only) {
    const bool small = SearchBits(problem()) <= kSmallBits;
    if (absl::Status status = TryExactSearch(small ? kLongSearch : kShortSearch); !status.ok())
      return status;
    if (board_.Settled()) return absl::OkStatus();
  }
  if (limit_.Reached()) return absl::OkStatus();
  if (!backend.ok()) return backend.status();
  if (!flags_.solver.empty() && flags_.solver != backend->name) {
    board_.Note(absl::StrCat("using ", backend->name, ": a design needs lazy constraints, which ",
                             flags_.solver, " does not enforce reliably"));
  }
  const absl::StatusOr<SolverEnd> end = RunSolver(*backend, /*first_lp_only=*/false);
  return end.ok() ? Conclude(*end) : end.status();
}

void Solve::Connect(std::shared_ptr<Client> client, SeparatorOptions options) {
  families_ = options.cuts;
  if (families_.families().empty()) return;
  if (problem().design.has_value() && HasLpFamily(families_))
    options.cuts.add_families(v1::FAMILY_GRADIENT);
  options.timeout_seconds = flags_.request_timeout;
  options.record_directory = flags_.record_directory;
  options.observer = [this, next = options.observer](const v1::SeparateRequest& request,
                                                     const v1::SeparateResponse& response) {
    board_.Record([&](SolveResult& result) { CountReply(response, result); });
    if (next) next(request, response);
  };
  Separator& separator = separator_.emplace(std::move(client), std::move(options));
  // Without bounds, the model only serves to find the products that its rows linearise.
  const bool finds = !problem().constraints.empty();
  const bool bounds =
      HasFamily(families_, v1::FAMILY_AUTO) || HasFamily(families_, v1::FAMILY_BOUND);
  if (separator.WantsModel() && (finds || bounds))
    bounds_.emplace(problem(), flags_, limit_, separator, checker_, board_);
}

void Solve::Offer(std::span<const double> values) {
  std::optional<Solution> solution = checker_.Check(values);
  if (solution.has_value()) board_.Offer(*std::move(solution));
}

absl::Status Solve::TryExactSearch(int64_t max_work) {
  if (!flags_.exact_search || limit_.Reached()) return absl::OkStatus();
  ExactSearchOptions options = {.max_work = max_work,
                                .feasibility_tolerance = flags_.feasibility_tolerance,
                                .should_stop = [this] { return limit_.Reached(); }};
  options.best_value = board_.best_value();
  ExactSearchResult found = SearchExactly(problem(), options);
  if (found.unbounded) return UnboundedError(problem());
  if (found.best.has_value()) board_.Offer(*std::move(found.best));
  if (!found.finished || board_.Settled()) return absl::OkStatus();
  board_.ProvenBound(board_.best_value().value_or(precision_.worst()), "exact_search");
  return absl::OkStatus();
}

absl::StatusOr<SolverEnd> Solve::RunSolver(const Backend& backend, bool first_lp_only) {
  LinearModel model = Linearize(problem());
  if (bounds_.has_value() && !first_lp_only) {
    if (const auto structure = separator_->FindStructure(limit_.seconds_left()))
      model.Adopt(*structure);
  }
  SolveJob job = {model, flags_, precision_, limit_, checker_, board_};
  job.first_lp_only = first_lp_only;
  job.has_start = board_.best_value().has_value();
  if (bounds_.has_value()) job.bounds = &*bounds_;
  if (separator_.has_value() && HasLpFamily(families_) && model.HasDeclarations()) {
    job.cuts = &*separator_;
    job.automatic_cuts = std::ranges::all_of(families_.families(), [](int family) {
      return family == v1::FAMILY_AUTO || family == v1::FAMILY_BOUND;
    });
  }
  absl::StatusOr<SolverEnd> end = backend.solve(job);
  job.ReportSeparationTime();
  return end;
}

// The exact search checks the solver's answer if that takes a moment, and stands in
// for a solver that has none.
absl::Status Solve::Conclude(SolverEnd end) {
  // With a finite first bound, the solver is mistaken.
  if (end == SolverEnd::kUnbounded && std::isinf(FirstBound(problem())))
    return UnboundedError(problem());
  solver_finished_ = end == SolverEnd::kFinished;
  if (end == SolverEnd::kRoot) open_status_ = SolveStatus::kRoot;
  if (end == SolverEnd::kRoot || limit_.Reached()) return absl::OkStatus();
  const double bits = SearchBits(problem());
  const bool open = board_.Result(SolveStatus::kImprecise).status == SolveStatus::kImprecise;
  absl::Status status;
  if (!flags_.root_only && bits <= (open ? 2 * kSmallBits : kSmallBits)) {
    status = TryExactSearch(open ? 4 * kLongSearch : kShortSearch);
  }
  if (!limit_.Reached()) open_status_ = SolveStatus::kImprecise;
  return status;
}

SolveResult Solve::Result() const {
  SolveResult result = board_.Result(open_status_);
  if (!result.objective.has_value()) return result;
  result.solution = reduction_.Restore(result.solution);
  if (result.status == SolveStatus::kOptimal && result.nodes == 0 && result.root_bound &&
      (solver_finished_ || !flags_.root_only)) {
    result.root_bound = result.bound;
  }
  return result;
}

}  // namespace cornercut::cli
