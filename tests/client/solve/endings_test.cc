// A solver that fails, or that the build lacks, loses no result.

#include <gtest/gtest.h>

#include <functional>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

class Endings : public ::testing::TestWithParam<ProblemKind> {
 protected:
  // The client has no bounds, as a server that is lost has none.
  SolveResult SolveBy(const std::vector<Backend>& solvers, SolveOptions options) const {
    options.exact_search = false;
    const TimeLimit limit(0);
    Driver driver(ModelOf(problem_), options, limit, solvers);
    EXPECT_TRUE(driver.Run(LpCutsOnly(), {.warn = [](const std::string&) {}}).ok());
    SolveResult result = driver.Result();
    EXPECT_NEAR(ValueAt(problem_, result.solution).value(), result.objective.value(), 1e-9);
    EXPECT_GE((problem_.maximize ? 1 : -1) * (result.bound.value() - optimum_), -1e-9);
    return result;
  }

  const Problem problem_ = RandomProblem(GetParam(), 9, true, 2);
  const double optimum_ = Enumerate(problem_).optimum.value();
};

TEST_P(Endings, TheEngineStandsInForAMissingSolver) {
  for (const char* cuts : {"auto", "none", "envelope"}) {
    const SolveResult result = SolveBy({}, {.cuts = cuts});
    EXPECT_EQ(result.status, SolveStatus::kOptimal);
    EXPECT_NEAR(result.objective.value_or(0), optimum_, 1e-6);
    const SolveStatus root = SolveBy({}, {.cuts = cuts, .root_only = true}).status;
    EXPECT_TRUE(root == SolveStatus::kRoot || root == SolveStatus::kOptimal);
  }
}

TEST_P(Endings, TheEngineGoesOnAfterASolverThatFails) {
  const std::vector<double> point = Enumerate(problem_).points[0];
  const std::pair<std::function<void()>, SolveStatus> failures[] = {
      {[] { throw std::bad_alloc(); }, SolveStatus::kFailed},
      {[] { throw std::logic_error(""); }, SolveStatus::kFailed},
      {[] {}, SolveStatus::kImprecise}};
  for (const auto& [failure, status] : failures) {
    const auto solve = [&point, &fail = failure](const SolveJob& job) {
      job.Offer(point);
      fail();
      return SolverEnd::kGaveUp;
    };
    const std::vector<Backend> solvers = {{"faulty", true, {}, solve}};
    EXPECT_EQ(SolveBy(solvers, {}).status, SolveStatus::kOptimal);
    const SolveResult without_bounds = SolveBy(solvers, {.cuts = "none", .local_search = false});
    EXPECT_EQ(without_bounds.status, status);
    EXPECT_NE(without_bounds.cause.find("faulty"), std::string::npos);
  }
}

INSTANTIATE_TEST_SUITE_P(Kinds, Endings,
                         ::testing::Values(ProblemKind::kMaxCut, ProblemKind::kPolynomial,
                                           ProblemKind::kDesign));

}  // namespace
}  // namespace cornercut::solve
