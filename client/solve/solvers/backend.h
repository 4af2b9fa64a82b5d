// What the driver needs from a solver, and what it gives one.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_BACKEND_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_BACKEND_H_

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/solve/engine_search.h"
#include "client/solve/options.h"
#include "client/solve/precision.h"
#include "client/solve/scoreboard.h"
#include "client/solve/solvers/linear_model.h"
#include "client/solve/time_limit.h"
#include "cornercut/separator.h"

namespace cornercut::solve {

// Why a solver returned. Its solutions and bounds are on the board by then.
enum class SolverEnd : uint8_t { kFinished, kStopped, kRoot, kUnbounded, kGaveUp };

// Values and columns are those of the linear model.
struct SolveJob {
  bool ShouldStop() const;
  // For the solver's own limit, by which its adapter times its calls. It comes just after
  // ShouldStop, since what a solver reports once it has cut an LP short is not to be trusted.
  double SolverSeconds() const { return std::max(limit.seconds_left(), 0.0) + 0.1; }
  // The solver may pass over solutions that gain less than this on its best.
  double Increment() const;

  // Checks a point, which need not be integer, against the model itself.
  void Offer(std::span<const double> columns) const;
  void Cutoff(double value) const { board.SolverCutoff(model.ToFileSense(value)); }
  void RootBound(double value) const;
  void TreeBound(double value, int64_t nodes) const;
  // Lets the engine work if it is its turn. `bound` is the solver's, or infinite.
  void AskEngine(double bound) const;
  // All columns of the best solution on the board, if it costs clearly less than `cost`. Else
  // empty.
  std::vector<double> SolutionBelow(double cost) const;
  // No node is left.
  SolverEnd Finish() const;

  const LinearModel& model;
  const SolveOptions& options;
  const Precision& precision;
  const TimeLimit& limit;
  Scoreboard& board;
  // Nothing is declared to it yet. Null for no cuts.
  Separator* cuts = nullptr;
  // The cuts are FAMILY_AUTO alone.
  bool automatic_cuts = false;
  // Null for neither cuts nor bounds.
  EngineSearch* engine = nullptr;
  // Stop after the first LP, with kRoot.
  bool first_lp_only = false;
  // The board had a solution from a search of its own before the solver began.
  bool has_start = false;
};

struct Backend {
  std::string name;
  bool lazy_constraints;
  TrustedSpreads trusted;
  std::function<SolverEnd(const SolveJob&)> solve;
};

// The solvers of this build, in order of preference.
std::vector<Backend> Backends();

// The solver of that name if it suits, or else the first that does. `name` may be empty.
absl::StatusOr<Backend> ChooseBackend(const std::vector<Backend>& backends, const std::string& name,
                                      bool lazy_constraints);

SolverEnd SolveWithCbc(const SolveJob& job);
SolverEnd SolveWithGlpk(const SolveJob& job);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_BACKEND_H_
