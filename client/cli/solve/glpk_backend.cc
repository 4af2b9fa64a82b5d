// Solves with GLPK.

#include <glpk.h>

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/solve/backend.h"
#include "client/cli/solve/glpk_model.h"
#include "cornercut/embedded.h"
#include "cornercut/glpk.h"

namespace cornercut::cli {
namespace {

std::vector<double> ColumnValues(glp_prob* problem, double (*value)(glp_prob*, int)) {
  std::vector<double> values;
  for (int j = 1; j <= glp_get_num_cols(problem); ++j) values.push_back(value(problem, j));
  return values;
}

struct GlpkRun {
  const SolveJob& job;
  SolveStatus stop_reason = SolveStatus::kTimeLimit;
  int64_t nodes = 0;
  bool started = false;
};

// Copies GLPK's progress to the scoreboard, and stops the search when asked.
void MonitorGlpk(glp_tree* tree, void* info) {
  GlpkRun& run = *static_cast<GlpkRun*>(info);
  const SolveJob& job = run.job;
  glp_prob* problem = glp_ios_get_prob(tree);
  const int reason = glp_ios_reason(tree);
  if (reason == GLP_IBINGO) {
    job.board.Offer(ColumnValues(problem, glp_mip_col_val));
  } else if (reason == GLP_IROWGEN) {
    job.board.RootBound(job.model.ToFileSense(glp_get_obj_val(problem)));
    job.ReportSeparationTime();
  } else if (reason == GLP_IHEUR && !job.start.empty() && !job.flags.root_only &&
             !std::exchange(run.started, true)) {
    std::vector<double> from_one = {0};
    from_one.insert(from_one.end(), job.start.begin(), job.start.end());
    glp_ios_heur_sol(tree, from_one.data());
  } else if (reason == GLP_IBRANCH) {
    job.board.EndRoot();
    // GLPK's heuristics are off for a design, so rounding is the early source of solutions.
    if (job.model.lazy) job.board.Offer(ColumnValues(problem, glp_get_col_prim));
    if (job.flags.root_only) {
      run.stop_reason = SolveStatus::kRoot;
      return glp_ios_terminate(tree);
    }
    // Finding the best node scans them all.
    constexpr int kNodesPerScan = 64;
    const double bound = run.nodes % kNodesPerScan == 0
                             ? glp_ios_node_bound(tree, glp_ios_best_node(tree))
                             : -kInfinity;
    job.board.TreeBound(job.model.ToFileSense(bound), ++run.nodes);
  }
  if (job.board.ShouldStop()) glp_ios_terminate(tree);
}

}  // namespace

absl::StatusOr<SolveStatus> SolveWithGlpk(const SolveJob& job) {
  glp_term_out(GLP_OFF);
  const GlpkProblem owner = LoadGlpk(job.model);
  glp_prob* problem = owner.get();
  glp_smcp simplex;
  glp_init_smcp(&simplex);
  if (glp_simplex(problem, &simplex) != 0) {
    return absl::InternalError("GLPK could not solve the first LP");
  }
  if (glp_get_status(problem) == GLP_UNBND) return UnboundedError();
  if (glp_get_status(problem) != GLP_OPT) return SolveStatus::kInfeasible;
  job.board.Offer(ColumnValues(problem, glp_get_col_prim));
  job.board.RootBound(job.model.ToFileSense(glp_get_obj_val(problem)));

  GlpkRun run = {job};
  glp_iocp parameters;
  glp_init_iocp(&parameters);
  parameters.cb_func = MonitorGlpk;
  parameters.cb_info = &run;
  // A design's rows are dense and fractional, and GLPK's cuts from such rows are not safe.
  if (job.flags.solver_cuts && !job.model.lazy) {
    parameters.gmi_cuts = parameters.mir_cuts = parameters.cov_cuts = parameters.clq_cuts = GLP_ON;
  }

  // The outer approximation is part of the model, so it must not depend on a server.
  SeparatorOptions tangents = {.timeout_seconds = 0};
  tangents.cuts.add_families(v1::FAMILY_GRADIENT);
  if (job.cuts != nullptr) tangents.max_root_rounds = tangents.max_node_rounds = 0;
  Separator approximation(Embedded(), tangents);
  std::optional<GlpkAttachment> lazy;
  if (job.model.lazy) {
    job.model.Declare(1, approximation);
    lazy.emplace(problem, parameters, approximation, GlpkOptions{.lazy = true});
  }
  std::optional<GlpkAttachment> cuts;
  if (job.cuts != nullptr) {
    job.model.Declare(1, *job.cuts);
    cuts.emplace(problem, parameters, *job.cuts);
  }

  const int code = glp_intopt(problem, &parameters);
  if (lazy.has_value() && !lazy->status().ok()) {
    return absl::InternalError(lazy->status().message());
  }
  const std::vector<double> best = ColumnValues(problem, glp_mip_col_val);
  if (glp_mip_status(problem) == GLP_FEAS) job.board.Offer(best);
  if (code == GLP_ESTOP) return run.stop_reason;
  if (code != 0) return absl::InternalError("GLPK gave up, with the code " + std::to_string(code));
  if (glp_mip_status(problem) != GLP_OPT) return SolveStatus::kInfeasible;
  return job.ConfirmOptimum(best, glp_mip_obj_val(problem));
}

}  // namespace cornercut::cli
