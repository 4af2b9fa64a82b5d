// Published optima of the public instances in CORNERCUT_DATA_DIR.

#include <gtest/gtest.h>

#include <cstdlib>
#include <map>
#include <string>

#include "client/formats/read_problem.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

TEST(KnownOptima, AreReachedByBothSolvers) {
  const char* data = std::getenv("CORNERCUT_DATA_DIR");
  if (data == nullptr) GTEST_SKIP() << "CORNERCUT_DATA_DIR is not set";
  const std::map<std::string, double> optima = {
      {"qubo/gka1b.sparse", -133},
      {"qubo/gka1a.sparse", -3414},
      {"qubo/bqp50-1.sparse", -2098},
      {"polynomial/autocorr_bern20-05.pip", -416},
      {"polynomial/normalized-bsg_10_4_5.opb", -4},
      {"polynomial/normalized-mds_10_4_3.opb", 2},
  };
  for (const auto& [file, optimum] : optima) {
    const absl::StatusOr<Problem> problem =
        formats::ReadProblem(std::string(data) + "/instances/" + file);
    ASSERT_TRUE(problem.ok()) << problem.status();
    for (const char* solver : {"cbc", "glpk"}) {
      SCOPED_TRACE(file + " " + solver);
      const SolveResult result = SolveOrFail(*problem, {.solver = solver, .local_search = false});
      EXPECT_EQ(result.status, SolveStatus::kOptimal);
      EXPECT_EQ(result.objective, optimum);
    }
  }
}

}  // namespace
}  // namespace cornercut::solve
