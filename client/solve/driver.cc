#include "client/solve/driver.h"

#include <algorithm>
#include <cmath>
#include <new>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/solve/exact/exact_search.h"
#include "client/solve/parallel_client.h"
#include "cornercut/embedded.h"

namespace cornercut::solve {
namespace {

// The exact search's work: some milliseconds, and about a second.
constexpr int64_t kShortSearch = 3'000'000;
constexpr int64_t kLongSearch = 300'000'000;
// It is likely to finish on a model with no more binary columns than this.
constexpr double kSmallBits = 26;

// Puts the tolerance into the model, and fixes the columns that nothing uses.
v1::Model Prepared(v1::Model model, double tolerance) {
  const ModelView view(model);
  if (view.function != nullptr) return model;
  std::vector<int> rows_with(view.columns.size());
  for (const ModelView::Row& row : view.rows) {
    for (const ModelView::Term& term : row.body) {
      for (const int32_t column : term.columns) ++rows_with[column];
    }
  }
  // The model's own field covers only rows over integer columns. A row with a free column of its
  // own can always be met, and widening it would only shift the objective.
  const auto can_absorb = [&](const ModelView::Term& term) {
    const auto& [lower, upper, integer] = view.columns[term.columns[0]];
    return !integer && rows_with[term.columns[0]] == 1 && std::isinf(lower) && std::isinf(upper);
  };
  v1::LinearRows& linear = *model.mutable_rows();
  for (int i = 0; tolerance > 0 && i < std::ssize(view.rows); ++i) {
    const auto& [body, lower, upper] = view.rows[i];
    if (view.IsOverIntegers(body) || std::ranges::any_of(body, can_absorb)) continue;
    const double slack = SlackOf(body, tolerance);
    if (i < linear.lower_size()) {
      linear.set_lower(i, lower - slack);
      linear.set_upper(i, upper + slack);
    } else {
      model.mutable_polynomial_rows(i - linear.lower_size())->set_lower(lower - slack);
      model.mutable_polynomial_rows(i - linear.lower_size())->set_upper(upper + slack);
    }
  }
  model.set_feasibility_tolerance(std::max(model.feasibility_tolerance(), tolerance));
  for (const int32_t column : model.objective().variables()) ++rows_with[column];
  for (int j = 0; j < std::ssize(view.columns); ++j) {
    const auto& [lower, upper, integer] = view.columns[j];
    if (rows_with[j] > 0) continue;
    model.set_lower_bounds(j, std::clamp(0.0, lower, upper));
    model.set_upper_bounds(j, model.lower_bounds(j));
  }
  return model;
}

// Its first LP takes a few milliseconds.
bool IsTiny(const ModelView& view) {
  constexpr size_t kMostTerms = 400;
  size_t terms = view.columns.size() + view.objective.size();
  for (const ModelView::Row& row : view.rows) terms += row.body.size();
  return terms <= kMostTerms;
}

bool HasLpFamily(const v1::Options& options) {
  return std::ranges::count(options.families(), v1::FAMILY_BOUND) < options.families_size();
}

}  // namespace

Driver::Driver(v1::Model model, SolveOptions options, const TimeLimit& limit,
               const std::vector<Backend>& solvers)
    : options_(std::move(options)),
      limit_(limit),
      model_(Prepared(std::move(model), options_.feasibility_tolerance)),
      view_(model_),
      backend_(ChooseBackend(solvers, options_.solver, view_.function != nullptr)),
      embedded_(Embedded({.threads = std::max(options_.threads, 1)})),
      board_(model_, view_, options_, limit, *embedded_,
             backend_.ok() ? backend_->trusted : TrustedSpreads()) {}

absl::Status Driver::Run(std::shared_ptr<Client> server, SeparatorOptions cuts) {
  if (absl::Status status = ParseFamilies(options_.cuts, families_); !status.ok()) return status;
  if (absl::IsInvalidArgument(backend_.status())) return backend_.status();
  if (view_.function != nullptr) {
    const absl::Status status = embedded_->RegisterFunction(view_.function->function()).status();
    if (absl::IsInvalidArgument(status)) {
      return absl::OutOfRangeError(
          absl::StrCat(options_.name, ": ", absl::StripPrefix(status.message(), "function.")));
    }
  }
  if (!options_.checkpoint.empty()) {
    absl::Status status = resumption_.emplace(options_, board_).Load();
    if (!status.ok()) return status;
  }
  board_.Record(
      [&](SolveResult& result) { result.solver = backend_.ok() ? backend_->name : "none"; });
  try {
    Connect(std::move(server), std::move(cuts));
    Search();
  } catch (const std::bad_alloc&) {
    End(SolveStatus::kFailed, "out of memory");
  }
  if (resumption_.has_value()) resumption_->Save();
  // Its workers would go on.
  engine_.reset();
  return absl::OkStatus();
}

void Driver::Connect(std::shared_ptr<Client> server, SeparatorOptions cuts) {
  if (!backend_.ok()) {
    if (options_.note)
      options_.note(absl::StrCat(backend_.status().message(), ", so the engine works alone"));
    families_.clear_families();
    families_.add_families(v1::FAMILY_BOUND);
  }
  if (families_.families().empty()) return;
  wants_bounds_ = HasFamily(families_, v1::FAMILY_BOUND) ||
                  (HasFamily(families_, v1::FAMILY_AUTO) && cuts.record_directory.empty());
  *cuts.cuts.mutable_families() = families_.families();
  const bool lazy = view_.function != nullptr;
  if (lazy && HasLpFamily(families_)) cuts.cuts.add_families(v1::FAMILY_GRADIENT);
  if (server == nullptr) cuts.timeout_seconds = 0;
  // A server that is frozen would use up all the time, and a solver may find what the engine
  // cannot.
  const bool reserves =
      (server != nullptr || HasLpFamily(families_)) && limit_.seconds_left() < kInfinity;
  if (server == nullptr) server = embedded_;
  SaveSlices(engine_.emplace(Extend(std::move(server)), std::move(cuts), EngineOptions(),
                             reserves ? limit_.seconds_left() / 5 : 0, limit_, board_));
  // A solver would only approach such a function by cuts, and never catch up.
  if (lazy) engine_->KeepAllTurns();
  // Without bounds, the model only serves to find the products that its rows linearise.
  if (wants_bounds_ || (!lazy && !view_.rows.empty())) engine_->SetModel(model_);
}

std::shared_ptr<Client> Driver::Extend(std::shared_ptr<Client> client) {
  if (options_.root_only) return client;
  if (options_.workers > 1) {
    client = InParallel(std::move(client), embedded_, options_.workers,
                        [this](const std::string& message) {
                          if (options_.warn) options_.warn(message);
                        });
  }
  return resumption_.has_value() ? resumption_->Follow(std::move(client)) : client;
}

void Driver::SaveSlices(EngineSearch& search) {
  search.AfterEachSlice([this] {
    if (resumption_.has_value()) resumption_->SaveIfDue();
  });
}

v1::BoundOptions Driver::EngineOptions() const {
  v1::BoundOptions options;
  options.set_absolute_gap(options_.absolute_gap);
  options.set_relative_gap(options_.gap);
  options.set_no_branching(options_.root_only);
  options.set_no_local_search(!options_.local_search);
  options.set_max_threads(options_.threads);
  return options;
}

void Driver::Search() {
  if (engine_.has_value()) engine_->Advance();
  if (board_.Settled() || (options_.root_only && engine_ && engine_->advice().omit_separation())) {
    // The first LP only tells how much of the gap was closed.
    if (backend_.ok() && !limit_.Reached() && (options_.root_only || IsTiny(view_))) {
      RunSolver(/*first_lp_only=*/true);
    }
    return Conclude(board_.Settled() ? SolverEnd::kFinished : SolverEnd::kRoot);
  }
  if (options_.local_search && !board_.best_value().has_value())
    RunEngineAlone(/*solutions_only=*/true);
  // A solver may go wrong, or never return, on such numbers.
  if (board_.precision().wide() && !options_.root_only) {
    if (!TryExactSearch(SearchBits(view_) <= kSmallBits ? kLongSearch : kShortSearch)) return;
    if (board_.Settled()) return;
  }
  if (limit_.Reached()) return;
  if (!backend_.ok()) return Conclude(SolverEnd::kGaveUp);
  if (!options_.root_only && engine_ && engine_->LeftOnlyRounding())
    return Conclude(SolverEnd::kStopped);
  if (options_.note && !options_.solver.empty() && options_.solver != backend_->name) {
    options_.note(absl::StrCat("using ", backend_->name,
                               ": this function needs lazy constraints, which ", options_.solver,
                               " does not enforce reliably"));
  }
  Conclude(RunSolver(/*first_lp_only=*/false));
}

// In this process, so that it needs no server, and none of this release.
void Driver::RunEngineAlone(bool solutions_only) {
  if (Done()) return;
  SeparatorOptions alone = {.timeout_seconds = 0, .warn = [&](const std::string& message) {
                              if (absl::StrContains(message, "out of memory"))
                                failure_ = "out of memory";
                            }};
  alone.cuts.add_families(v1::FAMILY_BOUND);
  v1::BoundOptions options = EngineOptions();
  options.set_solutions_only(solutions_only);
  EngineSearch search(resumption_ && !solutions_only && !options_.root_only
                          ? resumption_->Follow(embedded_)
                          : embedded_,
                      std::move(alone), options, /*reserve=*/0, limit_, board_);
  SaveSlices(search);
  search.SetModel(model_);
  search.Advance();
}

bool Driver::TryExactSearch(int64_t max_work) {
  if (!options_.exact_search || limit_.Reached()) return true;
  const ExactSearchResult found =
      SearchExactly(view_, {max_work, board_.best_value(), [this] { return limit_.Reached(); }});
  if (found.unbounded) {
    End(SolveStatus::kUnbounded);
    return false;
  }
  const bool refused = !found.best.empty() && !board_.Offer(found.best);
  if (found.finished && !refused && !board_.Settled()) {
    board_.ProvenBound(board_.best_value().value_or(board_.worst()), "exact_search");
  }
  return true;
}

SolverEnd Driver::RunSolver(bool first_lp_only) {
  SolverEnd end = SolverEnd::kGaveUp;
  try {
    LinearModel model = Linearize(view_, /*rescale=*/true, board_.precision().wide_objective());
    SolveJob job = {model, options_, board_.precision(), limit_, board_};
    job.first_lp_only = first_lp_only;
    job.has_start = board_.best_value().has_value();
    if (engine_.has_value() && !first_lp_only) {
      job.engine = &*engine_;
      Separator& separator = engine_->separator();
      if (const auto found = separator.FindStructure(limit_.seconds_left())) model.Adopt(*found);
      if (HasLpFamily(families_) && model.HasDeclarations()) job.cuts = &separator;
      job.automatic_cuts =
          job.cuts != nullptr && std::ranges::all_of(families_.families(), [](int family) {
            return family == v1::FAMILY_AUTO || family == v1::FAMILY_BOUND;
          });
    }
    end = backend_->solve(job);
  } catch (const std::bad_alloc&) {
    failure_ = absl::StrCat(backend_->name, " ran out of memory");
  } catch (...) {
    // CBC's errors have a class of their own.
    failure_ = absl::StrCat(backend_->name, " failed");
  }
  if (engine_.has_value()) engine_->RecordTime();
  return end;
}

// The engine goes on where a solver has left off. The exact search checks the answer if that takes
// a moment, and stands in if there is none.
void Driver::Conclude(SolverEnd end) {
  // With a finite first bound, the solver is mistaken.
  if (end == SolverEnd::kUnbounded && std::isinf(view_.FirstBound()))
    return End(SolveStatus::kUnbounded);
  solver_finished_ = end == SolverEnd::kFinished;
  if (end == SolverEnd::kRoot) return End(SolveStatus::kRoot);
  if (wants_bounds_ && !engine_->advice().finished() && !Done()) {
    if (!failure_.empty()) engine_->separator().Warn(failure_ + ", so the engine goes on alone");
    RunEngineAlone(/*solutions_only=*/false);
  }
  const bool open = !board_.Settled();
  if (!options_.root_only && SearchBits(view_) <= (open ? 2 * kSmallBits : kSmallBits)) {
    if (!TryExactSearch(open ? 4 * kLongSearch : kShortSearch)) return;
  }
  // The engine takes no slice in the last moments.
  constexpr double kLastMoments = 0.05;
  if (limit_.Reached() || limit_.seconds_left() < kLastMoments) return;
  if (!failure_.empty()) return End(SolveStatus::kFailed, failure_);
  if (open && options_.root_only && !backend_.ok()) return End(SolveStatus::kRoot);
  End(SolveStatus::kImprecise, CauseOfGap());
}

std::string Driver::CauseOfGap() const {
  const Precision& precision = board_.precision();
  if (precision.wide() || (precision.has_uneven_rows() && !board_.best_value().has_value())) {
    return absl::StrFormat("terms of one sum differ in size by a factor of %.1g",
                           precision.spread());
  }
  if (engine_ && engine_->LeftOnlyRounding())
    return "rounding leaves a gap that could hide small costs";
  if (!backend_.ok()) return std::string{backend_.status().message()};
  return backend_->name + " gave up, or its tolerances leave a gap";
}

void Driver::End(SolveStatus status, std::string cause) {
  const std::lock_guard lock(mutex_);
  open_status_ = status;
  cause_ = std::move(cause);
}

SolveResult Driver::Result() const {
  const std::lock_guard lock(mutex_);
  SolveResult result = board_.Result(open_status_, cause_);
  if (result.status == SolveStatus::kOptimal && result.nodes == 0 && result.root_bound &&
      (solver_finished_ || !options_.root_only)) {
    result.root_bound = result.bound;
  }
  if (view_.function != nullptr && view_.function->function().has_d_optimal() &&
      view_.objective.size() == 1 && result.objective && result.bound) {
    result.d_efficiency = std::exp((*result.objective - *result.bound) /
                                   view_.function->function().d_optimal().dimension());
  }
  return result;
}

}  // namespace cornercut::solve
