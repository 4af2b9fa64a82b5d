// Linearises a problem and solves it, with cuts from a client.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "client/cli/solve/scoreboard.h"
#include "client/cli/solve/solve_command.h"
#include "client/cli/solve/solve_result.h"
#include "cornercut/separator.h"

namespace cornercut::cli {

// Solves the board's problem. It returns at the solver's first callback after the
// board asks it to stop. `options.cuts.families` comes from the flags.
absl::StatusOr<SolveResult> Solve(const SolveFlags& flags, std::shared_ptr<Client> client,
                                  Scoreboard& board, SeparatorOptions options = {});

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_H_
