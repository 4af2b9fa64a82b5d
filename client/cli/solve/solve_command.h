// `cornercut solve`: reads a file and solves it within the time limit, and prints the result.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_

#include <memory>
#include <string>

#include "absl/status/status.h"
#include "client/cli/solve/solve_flags.h"
#include "client/formats/read_options.h"
#include "cornercut/client.h"

namespace cornercut::cli {

// InvalidArgument means bad usage, and OutOfRange bad input. At the time limit, or
// on SIGINT or SIGTERM, it prints the best result so far. If the solver is deep in
// an LP and does not return, it then ends the process, with exit code 0.
absl::Status RunSolve(const std::string& path, const formats::ReadOptions& options,
                      const SolveFlags& flags, std::shared_ptr<Client> client);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_
