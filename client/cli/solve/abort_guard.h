// Survives a failed assertion in a solver. Debian builds CBC with them.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_ABORT_GUARD_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_ABORT_GUARD_H_

#include <csetjmp>
#include <csignal>

namespace cornercut::cli {

// Returns false if `call` aborted. No destructor within it runs then, and what it worked on
// must be neither used nor destroyed. An abort on another thread still ends the process.
template <typename Call>
bool GuardAbort(const Call& call) {
  static thread_local sigjmp_buf* escape = nullptr;
  struct sigaction action = {};
  struct sigaction previous = {};
  action.sa_handler = [](int) {
    if (escape != nullptr) siglongjmp(*escape, 1);
  };
  sigaction(SIGABRT, &action, &previous);
  sigjmp_buf here;
  volatile bool returned = false;
  if (sigsetjmp(here, /*savemask=*/1) == 0) {
    escape = &here;
    call();
    returned = true;
  }
  escape = nullptr;
  sigaction(SIGABRT, &previous, nullptr);
  return returned;
}

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_ABORT_GUARD_H_
