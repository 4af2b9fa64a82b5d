// `cornercut loadtest`.

#ifndef CORNERCUT_CLIENT_CLI_LOADTEST_LOADTEST_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_LOADTEST_LOADTEST_COMMAND_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/connection.h"

namespace cornercut::cli {

struct LoadtestFlags {
  // Empty means generated corners.
  std::vector<std::string> paths;
  // 0 means a default that suits the kind of load.
  int concurrency = 0;
  // 0 means a closed loop.
  double rate = 0;
  double duration = 10;
  double warmup = 1;
  bool sweep = false;
  bool inline_functions = false;
  bool json = false;
  bool quiet = false;
  std::string html_path;
};

// Prints the report, and then fails if any request did.
absl::Status RunLoadtest(const LoadtestFlags& flags, const ConnectionFlags& connection);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_LOADTEST_LOADTEST_COMMAND_H_
