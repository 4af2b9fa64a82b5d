// Runs a shell command with the built programs on its PATH.

#ifndef CORNERCUT_TESTS_SOLVERS_SHELL_H_
#define CORNERCUT_TESTS_SOLVERS_SHELL_H_

#include <sys/wait.h>

#include <cstdio>
#include <string>

namespace cornercut::cli {

struct ShellResult {
  int exit_code = -1;
  std::string output;
};

inline ShellResult Shell(const std::string& command) {
  ShellResult result;
  std::FILE* pipe = popen(("PATH='" CORNERCUT_BIN_DIR "':$PATH\n" + command).c_str(), "r");
  if (pipe == nullptr) return result;
  for (int byte = 0; (byte = std::fgetc(pipe)) != EOF;) result.output += static_cast<char>(byte);
  const int status = pclose(pipe);
  if (WIFEXITED(status)) result.exit_code = WEXITSTATUS(status);
  return result;
}

}  // namespace cornercut::cli

#endif  // CORNERCUT_TESTS_SOLVERS_SHELL_H_
