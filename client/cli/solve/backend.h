// What `solve` needs from a solver.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_

#include "absl/status/statusor.h"
#include "client/cli/solve/linear_model.h"
#include "client/cli/solve/scoreboard.h"
#include "client/cli/solve/solve.h"
#include "cornercut/separator.h"

namespace cornercut::cli {

struct SolveJob {
  // Reports a solution that the solver calls optimal, after checking it against
  // the problem itself. `value` is the model's objective.
  absl::StatusOr<SolveStatus> ConfirmOptimum(std::span<const double> columns, double value) const;

  // Keeps the reported time current.
  void ReportSeparationTime() const {
    if (cuts != nullptr) board.SetSeparationSeconds(cuts->statistics().seconds);
  }

  const LinearModel& model;
  const SolveFlags& flags;
  // Nothing is declared to it yet. Null for no cuts.
  Separator* cuts;
  Scoreboard& board;
  // All columns of a feasible solution, already on the board; or empty.
  std::vector<double> start;
};

inline absl::Status UnboundedError() {
  return absl::OutOfRangeError("the objective is unbounded on the problem's linear relaxation");
}

absl::StatusOr<SolveStatus> SolveWithCbc(const SolveJob& job);
absl::StatusOr<SolveStatus> SolveWithGlpk(const SolveJob& job);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_BACKEND_H_
