// `cornercut solve`: reads a file, solves it, and reports the best result whatever ends the solve.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_COMMAND_H_

#include <string>

#include "absl/status/status.h"
#include "client/cli/connection.h"
#include "client/formats/read_options.h"
#include "client/solve/options.h"

namespace cornercut::cli {

struct SolveFlags : solve::SolveOptions {
  // In seconds. 0 means none.
  double time_limit = 0;
  bool json = false;
  bool quiet = false;
  std::string record_directory = {};
  // Empty means that no solution file is written.
  std::string solution_path = {};
  std::string start_path = {};
  int solutions = 1;
  bool json_progress = false;
};

// InvalidArgument means bad usage, and OutOfRange bad input. If a solver crashes, or does not
// return at the time limit or on SIGINT or SIGTERM, it reports and then ends the process.
absl::Status RunSolve(const std::string& path, const formats::ReadOptions& options,
                      SolveFlags flags, ConnectionFlags connection);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_COMMAND_H_
