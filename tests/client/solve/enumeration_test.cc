// Both solvers, with cuts at every node, against enumeration.

#include <gtest/gtest.h>

#include <array>
#include <string>
#include <tuple>

#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

class Enumeration : public ::testing::TestWithParam<std::tuple<const char*, ProblemKind>> {};

// One weak round at the root leaves work for the tree. With no local search, only
// the branch and bound can find the optimum.
TEST_P(Enumeration, FindsTheOptimumAndCutsOffNoSolution) {
  const auto [solver, kind] = GetParam();
  const std::array<const char*, 7> families = {"auto",
                                               kAllFamilies,
                                               "envelope",
                                               "split",
                                               "lifted_envelope,cover",
                                               "flower,nemhauser_wolsey",
                                               "odd_cycle,bound_factor"};
  CutWatcher watcher;
  for (uint32_t seed = 0; seed < 210 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem =
        RandomProblem(kind, 6 + static_cast<int>(seed % 4), seed % 3 != 0, seed);
    const Solutions solutions = Enumerate(problem);
    const bool glpk = std::string(solver) == "glpk" || kind == ProblemKind::kDesign;
    SeparatorOptions options = watcher.Watch(solutions.points, glpk ? 1 : 0);
    options.max_root_rounds = seed % 5 == 0 ? 20 : 1;
    options.max_node_rounds = 2;
    options.cuts.set_max_cuts(seed % 5 == 0 ? 0 : 4);
    options.cuts.set_negative_edge_extension(seed % 2 == 0);
    const SolveResult result = SolveOrFail(
        problem,
        {.solver = solver, .cuts = families[seed % 7], .solver_cuts = false, .local_search = false},
        options);
    ASSERT_EQ(result.status, solutions.optimum ? SolveStatus::kOptimal : SolveStatus::kInfeasible);
    EXPECT_NEAR(result.objective.value_or(0), solutions.optimum.value_or(0), 1e-5);
  }
  EXPECT_GT(watcher.rows_in_tree(), 100);
}

// As users run it: the solver's own cuts, its preprocessing, and the local search.
TEST_P(Enumeration, FindsTheOptimumWithTheDefaults) {
  const auto [solver, kind] = GetParam();
  for (uint32_t seed = 1000; seed < 1040; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem = RandomProblem(kind, 9, seed % 2 == 0, seed);
    const std::optional<double> optimum = Enumerate(problem).optimum;
    const SolveResult result =
        SolveOrFail(problem, {.solver = solver, .cuts = seed % 5 == 0 ? "none" : "auto"});
    ASSERT_EQ(result.status, optimum ? SolveStatus::kOptimal : SolveStatus::kInfeasible);
    EXPECT_NEAR(result.objective.value_or(0), optimum.value_or(0), 1e-5);
  }
}

TEST_P(Enumeration, FindsTheOptimumAtAnyScale) {
  const auto [solver, kind] = GetParam();
  for (uint32_t seed = 2000; seed < 2008; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const double scale = seed % 2 == 0 ? 1e-8 : 1e9;
    Problem problem = RandomProblem(kind, 8, false, seed);
    for (Term& term : problem.objective) term.coefficient *= scale;
    const SolveResult result = SolveOrFail(problem, {.solver = solver, .local_search = false});
    EXPECT_NEAR(result.objective.value_or(0), *Enumerate(problem).optimum,
                problem.function ? 1e-5 : 1e-9 * scale);
  }
}

TEST_P(Enumeration, CutsOffNoKnownSolutionOfALargerProblem) {
  const auto [solver, kind] = GetParam();
  const Problem problem = RandomProblem(kind, 24, false, 7);
  const SolveResult known = SolveOrFail(problem, {.cuts = "none", .root_only = true});
  ASSERT_TRUE(known.objective.has_value());
  const LinearModel model = Linearize(problem);
  CutWatcher watcher;
  SeparatorOptions options = watcher.Watch({model.Extend(known.solution, *known.objective)},
                                           std::string(solver) == "glpk" || model.lazy ? 1 : 0);
  options.max_root_rounds = 3;
  const SolveResult result = SolveOrFail(
      problem,
      {.solver = solver, .cuts = kAllFamilies, .solver_cuts = false, .local_search = false},
      options);
  ASSERT_EQ(result.status, SolveStatus::kOptimal);
  EXPECT_LE(model.scale * *result.objective, model.scale * *known.objective + 1e-5);
  EXPECT_GT(result.cuts, 0);
}

INSTANTIATE_TEST_SUITE_P(Solvers, Enumeration,
                         ::testing::Combine(::testing::Values("cbc", "glpk"),
                                            ::testing::Values(ProblemKind::kMaxCut,
                                                              ProblemKind::kPolynomial,
                                                              ProblemKind::kDesign)));

}  // namespace
}  // namespace cornercut::solve
