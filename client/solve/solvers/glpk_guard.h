// Survives the errors on which GLPK aborts, such as a failed assertion in its simplex.

#ifndef CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_GUARD_H_
#define CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_GUARD_H_

#include <glpk.h>

#include <csetjmp>
#include <cstring>
#include <new>
#include <optional>

#include "client/solve/solvers/glpk_model.h"

namespace cornercut::solve {

// Returns what `call` does, with GLPK's output off. After an error it returns nothing,
// and all that GLPK held in this thread is freed, `problem` included. No destructor
// within `call` runs then. A lack of memory is thrown as bad_alloc.
template <typename Call>
std::optional<int> GuardGlpk(GlpkProblem& problem, const Call& call) {
  const auto abandon = [&] {
    glp_free_env();
    [[maybe_unused]] const glp_prob* freed = problem.release();
  };
  static thread_local bool out_of_memory = false;
  out_of_memory = false;
  std::jmp_buf escape;
  if (setjmp(escape) != 0) {
    abandon();
    if (out_of_memory) throw std::bad_alloc();
    return std::nullopt;
  }
  // An error turns the output on, and would write into the result.
  const auto listen = [](void*, const char* text) {
    out_of_memory |= std::strstr(text, "memory") != nullptr;
    return 1;
  };
  glp_term_hook(listen, nullptr);
  glp_error_hook([](void* target) { std::longjmp(*static_cast<std::jmp_buf*>(target), 1); },
                 &escape);
  try {
    const int code = call();
    glp_error_hook(nullptr, nullptr);
    glp_term_hook(nullptr, nullptr);
    return code;
  } catch (...) {
    // GLPK cannot delete a problem whose search a callback has left.
    abandon();
    throw;
  }
}

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_SOLVERS_GLPK_GUARD_H_
