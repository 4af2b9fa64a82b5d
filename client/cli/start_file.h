// Reads the solution that a solve starts from.

#ifndef CORNERCUT_CLIENT_CLI_START_FILE_H_
#define CORNERCUT_CLIENT_CLI_START_FILE_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace cornercut::cli {

// From either file of FormatSolutionFile, or the output of `solve --json`. One value for each of
// `names`, and 0 for those that the file leaves out. Errors name the file and the cause.
absl::StatusOr<std::vector<double>> ReadStart(const std::string& path,
                                              std::span<const std::string> names);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_START_FILE_H_
