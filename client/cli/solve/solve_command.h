// `cornercut solve`: runs a solve within its time limit, and prints the result.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "client/cli/problem.h"
#include "cornercut/client.h"

namespace cornercut::cli {

struct SolveFlags {
  // Empty means the first that suits the problem.
  std::string solver = {};
  std::string cuts = "auto";
  bool solver_cuts = true;
  bool local_search = true;
  bool root_only = false;
  // In seconds. 0 means none.
  double time_limit = 0;
  // For each request to a server. 0 means none.
  double request_timeout = 0;
  std::optional<double> best_known = {};
  bool json = false;
  bool quiet = false;
  std::string record_directory = {};
};

// InvalidArgument means bad usage, and OutOfRange bad input. At the time limit, or
// on SIGINT or SIGTERM, it prints the best result so far. If the solver is deep in
// an LP and does not return, it then ends the process, with exit code 0.
absl::Status RunSolve(const Problem& problem, const SolveFlags& flags,
                      std::shared_ptr<Client> client);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_SOLVE_COMMAND_H_
