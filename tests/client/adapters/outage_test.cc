// A solve goes on when the server is slow or gone.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <csignal>
#include <string>
#include <thread>
#include <vector>

#include "tests/client/solve/small_problems.h"
#include "tests/support/server_process.h"

namespace cornercut::solve {
namespace {

// Asks about a product that lies above its factors, which always gives a cut.
class Outage : public ::testing::Test {
 protected:
  Outage()
      : separator_(Connect(server_.address()).value(),
                   {.timeout_seconds = 0.5,
                    .warn = [this](const std::string& text) { warnings_.push_back(text); }}) {
    separator_.AddConstraint(MaxCut(2, {{0, 1}}), {0, 1}, v1::LinearExpression());
    separator_.AddProduct(2, {0, 1});
  }

  bool GetsCuts() {
    return !separator_
                .Separate({},
                          [](v1::Relaxation& lp, bool /*with_basis*/) {
                            for (const double value : {0.0, 0.0, 1.0}) lp.add_point(value);
                            lp.mutable_lower_bounds()->Resize(3, 0);
                            lp.mutable_upper_bounds()->Resize(3, 1);
                          })
                .empty();
  }

  bool GetsCutsInTheEnd() {
    for (int attempt = 0; attempt < 3000; ++attempt) {
      if (GetsCuts()) return true;
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    return false;
  }

  testing::ServerProcess server_;
  std::vector<std::string> warnings_;
  Separator separator_;
};

TEST_F(Outage, WarnsOnceAndPicksUpARestartedServer) {
  ASSERT_TRUE(GetsCutsInTheEnd());
  server_.Stop(SIGKILL);
  for (int call = 0; call < 20; ++call) EXPECT_FALSE(GetsCuts());
  server_.Start();
  EXPECT_TRUE(GetsCutsInTheEnd());
  EXPECT_THAT(warnings_, ::testing::ElementsAre(::testing::HasSubstr("without cuts")));
}

TEST_F(Outage, DoesNotKeepWaitingForAFrozenServer) {
  ASSERT_TRUE(GetsCutsInTheEnd());
  const int64_t failures = separator_.statistics().failures;
  kill(server_.pid(), SIGSTOP);
  waitpid(server_.pid(), nullptr, WUNTRACED);
  for (int call = 0; call < 20; ++call) EXPECT_FALSE(GetsCuts());
  EXPECT_EQ(separator_.statistics().failures, failures + 1);
  kill(server_.pid(), SIGCONT);
  EXPECT_TRUE(GetsCutsInTheEnd());
}

TEST_F(Outage, EverySolveReachesTheOptimumWithAndWithoutTheServer) {
  const SeparatorOptions quiet = {.warn = [](const std::string&) {}};
  for (const bool up : {true, false}) {
    if (!up) server_.Stop(SIGKILL);
    for (const ProblemKind kind : {ProblemKind::kMaxCut, ProblemKind::kDesign}) {
      for (const char* solver : {"cbc", "glpk"}) {
        const Problem problem = RandomProblem(kind, 9, false, 5);
        const SolveResult result = SolveOrFail(problem, {.solver = solver, .local_search = false},
                                               quiet, Connect(server_.address()).value());
        EXPECT_EQ(result.status, SolveStatus::kOptimal);
        EXPECT_NEAR(result.objective.value_or(0), *Enumerate(problem).optimum, 1e-5);
        EXPECT_EQ(result.cuts > 0, up);
      }
    }
  }
}

}  // namespace
}  // namespace cornercut::solve
