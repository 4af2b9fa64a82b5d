// `cornercut read`: prints a problem file as the contract's model, in JSON.

#ifndef CORNERCUT_CLIENT_CLI_READ_COMMAND_H_
#define CORNERCUT_CLIENT_CLI_READ_COMMAND_H_

#include <string>

#include "absl/status/status.h"
#include "client/formats/read_options.h"

namespace cornercut::cli {

// OutOfRange means bad input.
absl::Status RunRead(const std::string& path, const formats::ReadOptions& options);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_READ_COMMAND_H_
