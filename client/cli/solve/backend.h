// What `solve` needs from a solver, and what it gives one.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/solve/bound_search.h"
#include "client/cli/solve/checker.h"
#include "client/cli/solve/linear_model.h"
#include "client/cli/solve/precision.h"
#include "client/cli/solve/scoreboard.h"
#include "client/cli/solve/solve_flags.h"
#include "client/cli/solve/time_limit.h"
#include "cornercut/separator.h"

namespace cornercut::cli {

// Why a solver returned. Its solutions and bounds are on the board by then.
enum class SolverEnd : uint8_t { kFinished, kStopped, kRoot, kUnbounded, kGaveUp };

// Values and columns are those of the linear model.
struct SolveJob {
  bool ShouldStop() const { return limit.Reached() || (!flags.root_only && board.Settled()); }
  // For the solver's own limit, by which its adapter times its calls. It comes just after
  // ShouldStop, since what a solver reports once it has cut an LP short is not to be trusted.
  double SolverSeconds() const { return std::max(limit.seconds_left(), 0.0) + 0.1; }
  // The solver may pass over solutions that gain less than this on its best.
  double Increment() const;

  // Checks a point, which need not be integer, against the problem itself.
  void Offer(std::span<const double> columns) const;
  void Cutoff(double value) const { board.SolverCutoff(model.ToFileSense(value)); }
  void RootBound(double value) const;
  void TreeBound(double value, int64_t nodes) const;
  // Lets the engine work if its pause is over. `bound` is the solver's, or infinite.
  void AskEngine(double bound) const;
  // All columns of the best solution on the board, if it costs clearly less than `cost`. Else
  // empty.
  std::vector<double> SolutionBelow(double cost) const;
  // No node is left.
  SolverEnd Finish() const;
  void ReportSeparationTime() const;

  const LinearModel& model;
  const SolveFlags& flags;
  const Precision& precision;
  const TimeLimit& limit;
  Checker& checker;
  Scoreboard& board;
  // Nothing is declared to it yet. Null for no cuts.
  Separator* cuts = nullptr;
  // The cuts are FAMILY_AUTO alone.
  bool automatic_cuts = false;
  // Null for no bounds from the engine.
  BoundSearch* bounds = nullptr;
  // Stop after the first LP, with kRoot.
  bool first_lp_only = false;
  // The board had a solution from a search of its own before the solver began.
  bool has_start = false;
};

struct Backend {
  std::string name;
  bool lazy_constraints;
  TrustedSpreads trusted;
  absl::StatusOr<SolverEnd> (*solve)(const SolveJob&);
};

// The solver of that name if it suits, or else the first that does. `name` may be empty.
absl::StatusOr<Backend> ChooseBackend(const std::string& name, bool lazy_constraints);

absl::StatusOr<SolverEnd> SolveWithCbc(const SolveJob& job);
absl::StatusOr<SolverEnd> SolveWithGlpk(const SolveJob& job);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_
