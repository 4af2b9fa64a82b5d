// How a command's status becomes the program's exit code.

#ifndef CORNERCUT_CLIENT_CLI_EXIT_CODE_H_
#define CORNERCUT_CLIENT_CLI_EXIT_CODE_H_

#include "absl/status/status.h"

namespace cornercut::cli {

inline constexpr int kExitFailure = 1;
inline constexpr int kExitBadUsage = 2;
inline constexpr int kExitBadInput = 3;

// Marks a failure as the fault of a file's content.
inline absl::Status BadInput(const absl::Status& status) {
  return absl::OutOfRangeError(status.message());
}

inline int ExitCode(const absl::Status& status) {
  if (status.ok()) return 0;
  if (absl::IsInvalidArgument(status)) return kExitBadUsage;
  return absl::IsOutOfRange(status) ? kExitBadInput : kExitFailure;
}

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_EXIT_CODE_H_
