// Writes a command's result, and notices a full disk.

#ifndef CORNERCUT_CLIENT_CLI_OUTPUT_H_
#define CORNERCUT_CLIENT_CLI_OUTPUT_H_

#include <string>

#include "absl/status/status.h"

namespace cornercut::cli {

// "-" is standard output.
absl::Status WriteOutput(const std::string& path, const std::string& text);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_OUTPUT_H_
