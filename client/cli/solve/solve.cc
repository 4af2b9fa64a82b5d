#include "client/cli/solve/solve.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/solve/backend.h"
#include "client/cli/solve/local_search.h"

namespace cornercut::cli {
namespace {

struct Backend {
  std::string name;
  bool lazy_constraints;
  absl::StatusOr<SolveStatus> (*solve)(const SolveJob&);
};

// In order of preference. CBC has no lazy constraints that can be trusted: its
// heuristics and strong branching accept solutions without asking a generator.
std::vector<Backend> Backends() {
  return {
#ifdef CORNERCUT_HAS_CBC
      {"cbc", false, SolveWithCbc},
#endif
#ifdef CORNERCUT_HAS_GLPK
      {"glpk", true, SolveWithGlpk},
#endif
  };
}

absl::StatusOr<Backend> ChooseBackend(const std::string& name, bool lazy, Scoreboard& board) {
  const std::vector<Backend> backends = Backends();
  const auto named = std::ranges::find(backends, name, &Backend::name);
  if (!name.empty() && named == backends.end()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "--solver=", name, ": this build has no such solver; it takes cbc if coinor-libcbc-dev, ",
        "and glpk if libglpk-dev, was installed"));
  }
  const auto suits = [&](const Backend& backend) { return !lazy || backend.lazy_constraints; };
  if (named != backends.end() && suits(*named)) return *named;
  const auto first = std::ranges::find_if(backends, suits);
  if (first == backends.end()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "this build has no solver for the problem: install ",
        lazy ? "libglpk-dev" : "coinor-libcbc-dev or libglpk-dev", " and build again"));
  }
  if (named != backends.end()) {
    board.Note(absl::StrCat("using ", first->name, ": a design needs lazy constraints, which ",
                            name, " does not enforce reliably"));
  }
  return *first;
}

absl::Status ParseFamilies(const std::string& list, v1::Options& options) {
  options.clear_families();
  if (absl::AsciiStrToLower(list) == "none") return absl::OkStatus();
  for (const absl::string_view word : absl::StrSplit(list, ',')) {
    const std::string name =
        absl::StrReplaceAll(absl::AsciiStrToUpper(absl::StripAsciiWhitespace(word)), {{"-", "_"}});
    v1::Family family = v1::FAMILY_UNSPECIFIED;
    if (v1::Family_Parse("FAMILY_" + name, &family) && family != v1::FAMILY_UNSPECIFIED) {
      options.add_families(family);
      continue;
    }
    std::string known;
    for (int number = 1; number <= v1::Family_MAX; ++number) {
      absl::StrAppend(&known, number > 1 ? ", " : "", ShortName(v1::Family_Name(number)));
    }
    return absl::InvalidArgumentError(
        absl::StrCat("--cuts has \"", word, "\": must be none, or a list from ", known));
  }
  return absl::OkStatus();
}

std::vector<double> FindStart(const LinearModel& model, Scoreboard& board) {
  const Problem& problem = board.problem();
  std::vector<double> values;
  if (problem.design.has_value()) {
    values = ChooseByExchanges(*problem.design);
  } else if (const std::optional<Polynomial> loss = board.evaluator().UnconstrainedLoss()) {
    values = board.evaluator().Round(MinimizeByFlips(*loss, problem.variables.size()));
  } else {
    return {};
  }
  const std::optional<double> objective = board.Offer(values);
  return objective.has_value() ? model.Extend(values, *objective) : std::vector<double>();
}

bool HasEmptyRange(const LinearModel& model) {
  const auto empty = [](const auto& line) { return line.lower > line.upper; };
  return std::ranges::any_of(model.columns, empty) || std::ranges::any_of(model.rows, empty);
}

}  // namespace

absl::StatusOr<SolveStatus> SolveJob::ConfirmOptimum(std::span<const double> columns,
                                                     double value) const {
  const std::optional<double> objective = board.Offer(columns);
  const double claimed = model.ToFileSense(value);
  if (!objective.has_value()) {
    return absl::InternalError("the solver's optimum breaks a constraint of the original problem");
  }
  // The solver's columns are integer only to a tolerance, which the coefficients magnify.
  double size = 1 + std::abs(claimed);
  for (const Term& term : board.problem().objective) size += std::abs(term.coefficient) / 100;
  if (std::abs(*objective - claimed) > 1e-4 * size) {
    return absl::InternalError(
        absl::StrFormat("the solver's optimum %.9g has the value %.9g in the original problem",
                        claimed, *objective));
  }
  return SolveStatus::kOptimal;
}

absl::StatusOr<SolveResult> Solve(const SolveFlags& flags, std::shared_ptr<Client> client,
                                  Scoreboard& board, SeparatorOptions options) {
  if (absl::Status status = ParseFamilies(flags.cuts, options.cuts); !status.ok()) return status;
  const LinearModel model = Linearize(board.problem());
  const absl::StatusOr<Backend> backend = ChooseBackend(flags.solver, model.lazy, board);
  if (!backend.ok()) return backend.status();
  board.SetSolver(backend->name);
  if (HasEmptyRange(model)) return board.Result(SolveStatus::kInfeasible);

  std::optional<Separator> cuts;
  if (!options.cuts.families().empty() && !model.constraints.empty()) {
    if (model.lazy) options.cuts.add_families(v1::FAMILY_GRADIENT);
    options.timeout_seconds = flags.request_timeout;
    options.record_directory = flags.record_directory;
    options.observer = [&board, next = options.observer](const v1::SeparateRequest& request,
                                                         const v1::SeparateResponse& response) {
      board.CountReply(response);
      if (next) next(request, response);
    };
    cuts.emplace(std::move(client), std::move(options));
  }
  const SolveJob job = {model, flags, cuts.has_value() ? &*cuts : nullptr, board,
                        flags.local_search ? FindStart(model, board) : std::vector<double>()};
  const absl::StatusOr<SolveStatus> status = backend->solve(job);
  if (!status.ok()) return status.status();
  job.ReportSeparationTime();
  SolveResult result = board.Result(*status);
  if (*status == SolveStatus::kInfeasible && result.objective.has_value()) {
    return absl::InternalError("the solver calls the problem infeasible, but it has a solution");
  }
  return result;
}

}  // namespace cornercut::cli
