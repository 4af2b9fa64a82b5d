// Survives a failed assertion in a solver. Debian builds CBC with them.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_ABORT_GUARD_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_ABORT_GUARD_H_

#include <csetjmp>
#include <csignal>

#include "absl/cleanup/cleanup.h"

namespace cornercut::solve {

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
  const absl::Cleanup restore = [&] {
    escape = nullptr;
    sigaction(SIGABRT, &previous, nullptr);
  };
  sigjmp_buf here;
  if (sigsetjmp(here, /*savemask=*/1) != 0) return false;
  escape = &here;
  call();
  return true;
}

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_ABORT_GUARD_H_
