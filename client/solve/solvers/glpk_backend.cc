// Solves with GLPK.

#include <glpk.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "client/solve/solvers/backend.h"
#include "client/solve/solvers/glpk_guard.h"
#include "client/solve/solvers/glpk_model.h"
#include "cornercut/embedded.h"
#include "cornercut/glpk.h"

namespace cornercut::solve {
namespace {

std::vector<double> ColumnValues(glp_prob* problem, double (*value)(glp_prob*, int)) {
  std::vector<double> values;
  for (int j = 1; j <= glp_get_num_cols(problem); ++j) values.push_back(value(problem, j));
  return values;
}

struct GlpkRun {
  const SolveJob& job;
  const glp_iocp& parameters;
  SolverEnd stop_reason = SolverEnd::kStopped;
  double best_offered = kInfinity;
  int64_t nodes = 0;
  double bound = -kInfinity;
};

// GLPK passes over what gains less than this share of 1 + |its best value|.
double ObjectiveTolerance(const SolveJob& job) {
  return std::clamp(job.Increment() / (1 + job.model.cost_range), 1e-13, 1e-7);
}

// Heuristics announce their solutions by no callback of their own.
void OfferGlpkIncumbent(glp_prob* problem, GlpkRun& run) {
  const int status = glp_mip_status(problem);
  const double value = glp_mip_obj_val(problem);
  if ((status != GLP_FEAS && status != GLP_OPT) || value >= run.best_offered) return;
  run.best_offered = value;
  run.job.Offer(ColumnValues(problem, glp_mip_col_val));
  run.job.Cutoff(value - run.parameters.tol_obj * (1 + std::abs(value)));
}

// Copies GLPK's progress to the scoreboard, and stops the search when asked.
void MonitorGlpk(glp_tree* tree, void* info) {
  GlpkRun& run = *static_cast<GlpkRun*>(info);
  const SolveJob& job = run.job;
  glp_prob* problem = glp_ios_get_prob(tree);
  const int reason = glp_ios_reason(tree);
  OfferGlpkIncumbent(problem, run);
  if (reason == GLP_IROWGEN) {
    if (run.nodes == 0) job.RootBound(run.bound = glp_get_obj_val(problem));
  } else if (reason == GLP_IHEUR) {
    job.AskEngine(run.bound);
    std::vector<double> solution = job.SolutionBelow(run.best_offered);
    if (!solution.empty() && !job.options.root_only) {
      solution.insert(solution.begin(), 0);
      glp_ios_heur_sol(tree, solution.data());
    }
  } else if (reason == GLP_IBRANCH) {
    job.board.EndRoot();
    // GLPK's heuristics are off for a design, so rounding is the early source of solutions.
    if (job.model.lazy) job.Offer(ColumnValues(problem, glp_get_col_prim));
    if (job.options.root_only) {
      run.stop_reason = SolverEnd::kRoot;
      return glp_ios_terminate(tree);
    }
    // Finding the best node scans them all.
    constexpr int kNodesPerScan = 64;
    if (run.nodes % kNodesPerScan == 0)
      run.bound = glp_ios_node_bound(tree, glp_ios_best_node(tree));
    job.TreeBound(run.bound, ++run.nodes);
  }
  if (job.ShouldStop()) glp_ios_terminate(tree);
}

}  // namespace

SolverEnd SolveWithGlpk(const SolveJob& job) {
  glp_term_out(GLP_OFF);
  GlpkProblem owner(nullptr, glp_delete_prob);
  const auto load = [&] {
    owner = LoadGlpk(job.model);
    if (job.precision.has_uneven_rows()) glp_scale_prob(owner.get(), GLP_SF_AUTO);
    return 0;
  };
  if (GuardGlpk(owner, load) != 0) return SolverEnd::kGaveUp;
  glp_prob* problem = owner.get();
  glp_smcp simplex;
  glp_init_smcp(&simplex);
  // Far more than an LP needs. On badly scaled rows the simplex can cycle for ever.
  const double lines = glp_get_num_rows(problem) + glp_get_num_cols(problem);
  const int most_pivots = static_cast<int>(std::min(1e4 + 100 * lines, 2e9));
  // The engine gets its turns during a long LP.
  if (job.engine != nullptr) simplex.tm_lim = 250;
  while (true) {
    simplex.it_lim = std::max(most_pivots - glp_get_it_cnt(problem), 0);
    const int pivots = glp_get_it_cnt(problem);
    const std::optional<int> code =
        GuardGlpk(owner, [&] { return glp_simplex(problem, &simplex); });
    if (code == 0) break;
    if (code != GLP_ETMLIM) return SolverEnd::kGaveUp;
    if (glp_get_it_cnt(problem) == pivots) simplex.tm_lim *= 2;
    job.AskEngine(-kInfinity);
    if (job.ShouldStop()) return SolverEnd::kStopped;
  }
  if (glp_get_status(problem) == GLP_UNBND) return SolverEnd::kUnbounded;
  if (glp_get_status(problem) != GLP_OPT) return job.Finish();
  job.Offer(ColumnValues(problem, glp_get_col_prim));
  job.RootBound(glp_get_obj_val(problem));
  if (job.first_lp_only) return SolverEnd::kRoot;

  glp_iocp parameters;
  glp_init_iocp(&parameters);
  GlpkRun run = {job, parameters};
  parameters.tol_int = job.precision.IntegerTolerance();
  parameters.tol_obj = ObjectiveTolerance(job);
  if (job.SolverSeconds() < 1e6) parameters.tm_lim = static_cast<int>(1e3 * job.SolverSeconds());
  parameters.cb_func = MonitorGlpk;
  parameters.cb_info = &run;
  // A design's rows are dense and fractional, and GLPK's cuts from such rows are not safe.
  if (job.options.solver_cuts && !job.model.lazy && !job.precision.wide()) {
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
    cuts.emplace(problem, parameters, *job.cuts, GlpkOptions{.check_solutions = false});
  }

  const std::optional<int> code =
      GuardGlpk(owner, [&] { return glp_intopt(problem, &parameters); });
  if (!code.has_value()) return SolverEnd::kGaveUp;
  OfferGlpkIncumbent(problem, run);
  if (lazy.has_value() && !lazy->status().ok()) {
    if (job.options.note) job.options.note(std::string{lazy->status().message()});
    return SolverEnd::kGaveUp;
  }
  if (*code == GLP_ESTOP || *code == GLP_ETMLIM) return run.stop_reason;
  return code == 0 ? job.Finish() : SolverEnd::kGaveUp;
}

}  // namespace cornercut::solve
