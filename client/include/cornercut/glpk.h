// The adapter for GLPK. Link cornercut::glpk. GLPK is under the GNU GPL, which
// binds any program that you distribute with it.

#ifndef CORNERCUT_GLPK_H_
#define CORNERCUT_GLPK_H_

#include <glpk.h>

#include <memory>

#include "absl/status/status.h"
#include "cornercut/separator.h"

namespace cornercut {

struct GlpkOptions {
  // The LP's rows do not imply the declared constraints (no polynomials), so every
  // candidate solution is checked. This turns off GLPK's heuristics, which would
  // skip the check.
  bool lazy = false;
  // Each new best solution is checked against the declared constraints, and one that
  // breaks them gets a warning.
  bool check_solutions = true;
};

// While it lives, glp_intopt(problem, &parameters) gets cuts at the root and in
// the tree. A callback already in `parameters` still runs. Columns count from 1.
// Bounds and rows may change between solves, and columns may be added.
//
// GLPK's presolver hides the columns from callbacks, so it is turned off, and the
// LP is solved here if it has not been. With nothing declared and nothing found
// here, the presolver stays as it is. The arguments must outlive this.
class GlpkAttachment {
 public:
  GlpkAttachment(glp_prob* problem, glp_iocp& parameters, Separator& separator,
                 const GlpkOptions& options = {});
  // Restores the parameters that it changed.
  ~GlpkAttachment();

  // Of the latest solve. Not OK if a candidate could not be checked, so that the
  // search was stopped, or if the solution breaks a declared constraint.
  absl::Status status() const;

  // Of the latest solve, while the problem is as that left it.
  Result result() const;

 private:
  class Callback;
  std::unique_ptr<Callback> callback_;
};

}  // namespace cornercut

#endif  // CORNERCUT_GLPK_H_
