// `cornercut separate`: one request from a file, and its reply on standard output.

#ifndef CORNERCUT_CLIENT_CLI_SEPARATE_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_SEPARATE_COMMAND_H_

#include <string>

#include "absl/status/status.h"
#include "client/cli/connection.h"

namespace cornercut::cli {

absl::Status RunSeparate(const std::string& path, const ConnectionFlags& connection);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SEPARATE_COMMAND_H_
