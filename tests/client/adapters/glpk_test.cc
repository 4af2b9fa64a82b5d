// The GLPK adapter on a user's own model, outside `cornercut solve`.

#include "cornercut/glpk.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "client/solve/solvers/glpk_model.h"
#include "tests/client/adapters/separators.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

glp_iocp QuietGlpk() {
  glp_iocp parameters;
  glp_init_iocp(&parameters);
  parameters.msg_lev = GLP_MSG_OFF;
  return parameters;
}

TEST(GlpkAdapter, KeepsTheUsersCallbackAndRestoresTheParameters) {
  const Problem problem = RandomProblem(ProblemKind::kMaxCut, 10, false, 3);
  const LinearModel linear = Linearize(problem);
  const GlpkProblem lp = LoadGlpk(linear);
  int calls = 0;
  glp_iocp parameters = QuietGlpk();
  parameters.presolve = GLP_ON;
  parameters.cb_func = [](glp_tree*, void* count) { ++*static_cast<int*>(count); };
  parameters.cb_info = &calls;
  Separator separator(Embedded());
  linear.Declare(1, separator);
  {
    const GlpkAttachment attachment(lp.get(), parameters, separator);
    ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
  }
  EXPECT_NEAR(linear.ToFileSense(glp_mip_obj_val(lp.get())), *Enumerate(problem).optimum, 1e-6);
  EXPECT_GT(calls, 0);
  EXPECT_GT(separator.statistics().rows, 0);
  EXPECT_EQ(parameters.presolve, GLP_ON);
  EXPECT_EQ(parameters.cb_info, &calls);
}

TEST(GlpkAdapter, SolvesDesignsWithSideConstraints) {
  CutWatcher watcher;
  for (uint32_t seed = 0; seed < 200 && !HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem = RandomProblem(ProblemKind::kDesign, 8, false, seed);
    LinearModel linear = Linearize(problem);
    linear.rows.push_back(
        {{0, 1, 2, 3, 4}, {3, 2.0 + seed % 3, 5, 1, 4}, -kInfinity, 5.0 + seed % 4});
    const Solutions solutions = Enumerate(problem, &linear.rows.back());
    SeparatorOptions options = watcher.Watch(solutions.points, 1);
    options.cuts.add_families(v1::FAMILY_AUTO);
    if (seed % 2 == 0) options.cuts.add_families(v1::FAMILY_ENVELOPE);
    options.max_root_rounds = 10;
    Separator separator(Embedded(), options);
    linear.Declare(1, separator);
    const GlpkProblem lp = LoadGlpk(linear);
    glp_iocp parameters = QuietGlpk();
    const GlpkAttachment attachment(lp.get(), parameters, separator, {.lazy = true});
    glp_intopt(lp.get(), &parameters);
    ASSERT_EQ(glp_mip_status(lp.get()) == GLP_OPT, solutions.optimum.has_value());
    if (!solutions.optimum.has_value()) continue;
    EXPECT_NEAR(linear.ToFileSense(glp_mip_obj_val(lp.get())), *solutions.optimum, 1e-4);
  }
  EXPECT_GT(watcher.rows(v1::FAMILY_GRADIENT), 100);
  EXPECT_GT(watcher.rows(v1::FAMILY_NEMHAUSER_WOLSEY), 100);
}

TEST(GlpkAdapter, StopsRatherThanAcceptAnUncheckedDesign) {
  LinearModel linear = Linearize(RandomProblem(ProblemKind::kDesign, 6, false, 1));
  linear.constraints[0].function.mutable_d_optimal()->set_regularization(-1);
  Separator separator(Embedded(), {.warn = [](const std::string&) {}});
  linear.Declare(1, separator);
  const GlpkProblem lp = LoadGlpk(linear);
  glp_iocp parameters = QuietGlpk();
  const GlpkAttachment attachment(lp.get(), parameters, separator, {.lazy = true});
  EXPECT_EQ(glp_intopt(lp.get(), &parameters), GLP_ESTOP);
  EXPECT_THAT(attachment.status().ToString(), ::testing::HasSubstr("regularization"));
}

TEST(GlpkAdapter, FollowsBoundsThatChangeBetweenSolves) {
  for (uint32_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const bool lazy = seed % 2 == 0;
    Problem problem =
        RandomProblem(lazy ? ProblemKind::kDesign : ProblemKind::kPolynomial, 8, false, seed);
    const LinearModel linear = Linearize(problem);
    const GlpkProblem lp = LoadGlpk(linear);
    for (const int column : {1, 2}) glp_set_col_bnds(lp.get(), column, GLP_FX, 0, 0);
    Separator separator(Embedded(),
                        {.warn = [](const std::string& text) { ADD_FAILURE() << text; }});
    linear.Declare(1, separator);
    glp_iocp parameters = QuietGlpk();
    const GlpkAttachment attachment(lp.get(), parameters, separator, {.lazy = lazy});
    const LinearModel::Row closed = {{0, 1}, {1, 1}, 0, 0};
    for (const LinearModel::Row* keep : {&closed, static_cast<const LinearModel::Row*>(nullptr)}) {
      ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
      EXPECT_NEAR(linear.ToFileSense(glp_mip_obj_val(lp.get())),
                  Enumerate(problem, keep).optimum.value(), 1e-4);
      EXPECT_EQ(glp_get_num_rows(lp.get()), std::ssize(linear.rows));
      for (const int column : {1, 2}) glp_set_col_bnds(lp.get(), column, GLP_DB, 0, 1);
      // A column that is added changes nothing either.
      glp_add_cols(lp.get(), 1);
    }
  }
}

TEST(GlpkAdapter, NeedsNoMoreOfABasisThanThePresolverThatItTurnsOff) {
  const Problem problem = RandomProblem(ProblemKind::kMaxCut, 8, false, 3);
  LinearModel linear = Linearize(problem);
  linear.rows.push_back({{0, 1, 2, 3, 4, 5, 6, 7}, std::vector<double>(8, 1), -kInfinity, 1});
  const GlpkProblem lp = LoadGlpk(linear);
  Separator separator(Embedded());
  glp_iocp parameters = QuietGlpk();
  parameters.presolve = GLP_ON;
  const GlpkAttachment attachment(lp.get(), parameters, separator);
  ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
  const int tight[] = {0, glp_get_num_rows(lp.get())};
  ASSERT_NE(glp_get_row_stat(lp.get(), tight[1]), GLP_BS);
  glp_del_rows(lp.get(), 1, tight);
  ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
  EXPECT_NEAR(linear.ToFileSense(glp_mip_obj_val(lp.get())), *Enumerate(problem).optimum, 1e-6);
}

TEST(GlpkAdapter, LeavesTheParametersThatTheUserSetsAfterAttaching) {
  const GlpkProblem lp = LoadGlpk(Linearize(RandomProblem(ProblemKind::kMaxCut, 6, false, 3)));
  Separator separator(Embedded());
  glp_iocp parameters = QuietGlpk();
  {
    const GlpkAttachment attachment(lp.get(), parameters, separator);
    parameters.sr_heur = GLP_OFF;
    parameters.tol_int = 1e-8;
  }
  EXPECT_EQ(parameters.sr_heur, GLP_OFF);
  EXPECT_EQ(parameters.tol_int, 1e-8);
}

TEST(GlpkAdapter, SolvesACopyWithoutCutsAndWarnsOnce) {
  const Problem problem = RandomProblem(ProblemKind::kMaxCut, 8, false, 3);
  const LinearModel linear = Linearize(problem);
  const GlpkProblem lp = LoadGlpk(linear);
  const GlpkProblem copy = LoadGlpk(linear);
  std::vector<std::string> warnings;
  Separator separator(Embedded(),
                      {.warn = [&](const std::string& text) { warnings.push_back(text); }});
  linear.Declare(1, separator);
  glp_iocp parameters = QuietGlpk();
  const GlpkAttachment attachment(lp.get(), parameters, separator);
  glp_copy_prob(copy.get(), lp.get(), GLP_OFF);
  glp_term_out(GLP_OFF);
  glp_simplex(copy.get(), nullptr);
  ASSERT_EQ(glp_intopt(copy.get(), &parameters), 0);
  EXPECT_NEAR(linear.ToFileSense(glp_mip_obj_val(copy.get())), Enumerate(problem).optimum.value(),
              1e-6);
  EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("another problem")));
}

TEST(GlpkAdapter, EndsAnInfeasibleLpAsThePresolverWould) {
  LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 6, false, 3));
  linear.rows.push_back({{0, 1}, {1, 1}, 3, kInfinity});
  const GlpkProblem lp = LoadGlpk(linear);
  Separator separator(Embedded());
  linear.Declare(1, separator);
  glp_iocp parameters = QuietGlpk();
  parameters.presolve = GLP_ON;
  const GlpkAttachment attachment(lp.get(), parameters, separator);
  EXPECT_EQ(glp_intopt(lp.get(), &parameters), GLP_ENOPFS);
}

TEST(GlpkAdapter, SaysThatTheSolutionBreaksWhatWasDeclared) {
  const LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 6, false, 3));
  const GlpkProblem lp = LoadGlpk(linear);
  std::vector<std::string> warnings;
  Separator separator(Embedded(), NoCuts(warnings));
  DeclareWhatTheRowsDoNotImply(linear, 1, separator);
  glp_iocp parameters = QuietGlpk();
  const GlpkAttachment attachment(lp.get(), parameters, separator);
  ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
  EXPECT_TRUE(absl::IsFailedPrecondition(attachment.status()));
  EXPECT_THAT(warnings, ::testing::ElementsAre(::testing::HasSubstr("breaks a declared")));
}

TEST(GlpkAdapter, TellsTheEngineItsTimeLimit) {
  const LinearModel linear = Linearize(RandomProblem(ProblemKind::kMaxCut, 8, false, 3));
  const GlpkProblem lp = LoadGlpk(linear);
  std::vector<double> timeouts;
  Separator separator(Embedded(), WatchTimeouts(timeouts));
  linear.Declare(1, separator);
  glp_iocp parameters = QuietGlpk();
  parameters.tm_lim = 500'000;
  const GlpkAttachment attachment(lp.get(), parameters, separator);
  ASSERT_EQ(glp_intopt(lp.get(), &parameters), 0);
  ASSERT_FALSE(timeouts.empty());
  EXPECT_THAT(timeouts, ::testing::Each(::testing::Le(500)));
}

}  // namespace
}  // namespace cornercut::solve
