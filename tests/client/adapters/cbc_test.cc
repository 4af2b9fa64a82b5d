// The CBC adapter on a user's own model, outside `cornercut solve`.

#include "cornercut/cbc.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <string>
#include <vector>

#include "client/solve/solvers/osi_model.h"
#include "tests/client/adapters/separators.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

CbcModel QuietCbc(const LinearModel& linear) {
  OsiClpSolverInterface solver;
  LoadModel(linear, solver);
  CbcModel model(solver);
  model.setLogLevel(0);
  return model;
}

TEST(CbcAdapter, FollowsTheColumnsThroughPreprocessing) {
  int renumbered_rows = 0;
  for (uint32_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    Problem problem = RandomProblem(seed % 2 == 0 ? ProblemKind::kMaxCut : ProblemKind::kPolynomial,
                                    10, seed % 3 == 0, seed);
    problem.variables[seed % 4].upper = 0;
    const std::optional<double> optimum = Enumerate(problem).optimum;
    const LinearModel linear = Linearize(problem);
    SeparatorOptions options;
    // With bounds, few of these would get as far as cuts.
    for (const v1::Family family :
         {v1::FAMILY_ODD_CYCLE, v1::FAMILY_BOUND_FACTOR, v1::FAMILY_FLOWER}) {
      options.cuts.add_families(family);
    }
    options.observer = [&](const v1::SeparateRequest& request, const v1::SeparateResponse& reply) {
      if (request.relaxation().point_size() != std::ssize(linear.columns)) {
        renumbered_rows += reply.rows_size();
      }
    };
    Separator separator(Embedded(), options);
    linear.Declare(0, separator);
    OsiClpSolverInterface solver;
    LoadModel(linear, solver);
    CbcModel model(solver);
    CbcSolverUsefulData settings;
    CbcMain0(model, settings);
    AttachToCbc(model, separator);
    std::vector<const char*> arguments = {"cbc", "-log", "0", "-heuristics", "off", "-solve"};
    CbcMain1(
        static_cast<int>(arguments.size()), arguments.data(), model,
        [](CbcModel*, int) { return 0; }, settings);
    EXPECT_EQ(separator.statistics().failures, 0) << separator.statistics().last_error;
    ASSERT_EQ(model.isProvenOptimal(), optimum.has_value());
    if (!optimum.has_value()) continue;
    EXPECT_NEAR(linear.ToFileSense(model.getObjValue()), *optimum, 1e-5);
  }
  EXPECT_GT(renumbered_rows, 100);
}

TEST(CbcAdapter, FollowsBoundsThatChangeAfterAttachingAndBetweenSolves) {
  int64_t rows = 0;
  for (uint32_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem = RandomProblem(ProblemKind::kPolynomial, 8, false, seed);
    const LinearModel linear = Linearize(problem);
    CbcModel model = QuietCbc(linear);
    for (const int column : {0, 1}) model.solver()->setColUpper(column, 0);
    Separator separator(Embedded(),
                        {.warn = [](const std::string& text) { ADD_FAILURE() << text; }});
    linear.Declare(0, separator);
    AttachToCbc(model, separator);
    const LinearModel::Row closed = {{0, 1}, {1, 1}, 0, 0};
    for (const LinearModel::Row* keep : {&closed, static_cast<const LinearModel::Row*>(nullptr)}) {
      model.branchAndBound();
      ASSERT_TRUE(model.isProvenOptimal());
      EXPECT_NEAR(linear.ToFileSense(model.getObjValue()), Enumerate(problem, keep).optimum.value(),
                  1e-5);
      model.resetToReferenceSolver();
      model.setCutoff(COIN_DBL_MAX);
      for (const int column : {0, 1}) model.solver()->setColUpper(column, 1);
    }
    rows += separator.statistics().rows;
  }
  EXPECT_GT(rows, 30);
}

TEST(CbcAdapter, ServesACopyOnSeveralThreads) {
  for (uint32_t seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem = RandomProblem(ProblemKind::kMaxCut, 11, seed % 2 == 0, seed);
    const Solutions solutions = Enumerate(problem);
    const LinearModel linear = Linearize(problem);
    SeparatorOptions options = {.max_root_rounds = 1};
    options.cuts.add_families(v1::FAMILY_ODD_CYCLE);
    options.cuts.set_max_cuts(2);
    Separator separator(Embedded(), options);
    linear.Declare(0, separator);
    CbcModel original = QuietCbc(linear);
    AttachToCbc(original, separator);
    CbcModel copy(original);
    copy.setNumberThreads(2);
    copy.branchAndBound();
    ASSERT_EQ(copy.isProvenOptimal(), solutions.optimum.has_value());
    if (!solutions.optimum.has_value()) continue;
    EXPECT_NEAR(linear.ToFileSense(copy.getObjValue()), *solutions.optimum, 1e-5);
    EXPECT_GT(separator.statistics().rows, 0);
  }
}

TEST(CbcAdapter, SaysThatTheSolutionBreaksWhatWasDeclared) {
  const LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 6, false, 3));
  CbcModel model = QuietCbc(linear);
  std::vector<std::string> warnings;
  Separator separator(Embedded(), NoCuts(warnings));
  DeclareWhatTheRowsDoNotImply(linear, 0, separator);
  AttachToCbc(model, separator);
  model.branchAndBound();
  EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("breaks a declared")));
  EXPECT_TRUE(absl::IsFailedPrecondition(CheckCbcSolution(model, separator)));
}

TEST(CbcAdapter, TellsTheEngineATimeLimitThatIsSetAfterAttaching) {
  const LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 8, false, 3));
  CbcModel model = QuietCbc(linear);
  std::vector<double> timeouts;
  Separator separator(Embedded(), WatchTimeouts(timeouts));
  linear.Declare(0, separator);
  AttachToCbc(model, separator);
  model.setMaximumSeconds(500);
  model.branchAndBound();
  ASSERT_FALSE(timeouts.empty());
  EXPECT_THAT(timeouts, ::testing::Each(::testing::Le(500)));
}

}  // namespace
}  // namespace cornercut::solve
