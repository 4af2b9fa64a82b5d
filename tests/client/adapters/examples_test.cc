// The programs in examples/ do what their pages say.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "cornercut/embedded.h"
#include "examples/max_cut_lp.h"
#include "examples/other_solver/routes.h"
#include "tests/support/server_process.h"
#include "tests/support/shell.h"

namespace cornercut::solve {
namespace {

using ::cornercut::testing::Shell;
using ::cornercut::testing::ShellResult;
std::vector<double> UnitRow(const example::DenseCut& cut) {
  std::vector<double> row = cut.coefficients;
  const double norm = std::sqrt(std::inner_product(row.begin(), row.end(), row.begin(), 0.0));
  row.push_back(cut.lower_bound);
  for (double& value : row) value /= norm;
  return row;
}

TEST(Examples, RelaxationAndCornerGiveTheSameCutRoundAfterRound) {
  std::mt19937 random(1);
  const std::shared_ptr<Client> client = Embedded();
  for (int vertices = 6; vertices <= 14; ++vertices) {
    std::vector<Edge> edges = example::CompleteGraph(vertices);
    for (Edge& edge : edges) edge.weight = std::uniform_real_distribution(1.0, 9.0)(random);
    OsiClpSolverInterface lp;
    const auto [x, y, t] = example::BuildMaxCut(vertices, edges, lp);
    std::vector<int> all(lp.getNumCols());
    std::iota(all.begin(), all.end(), 0);
    lp.initialSolve();
    for (int round = 0; round < 3; ++round) {
      const auto first = example::CutThroughRelaxation(lp, client, MaxCut(vertices, edges), x, t);
      const auto second = example::CutThroughCorner(lp, *client, MaxCut(vertices, edges), x, t);
      ASSERT_TRUE(first.has_value() && second.has_value());
      EXPECT_THAT(UnitRow(*first),
                  ::testing::Pointwise(::testing::DoubleNear(1e-6), UnitRow(*second)));
      lp.addRow(lp.getNumCols(), all.data(), first->coefficients.data(), first->lower_bound,
                lp.getInfinity());
      lp.resolve();
    }
  }
}

TEST(Examples, CbcFindsTheEnumeratedOptimumThroughAServer) {
  double best = 0;
  for (unsigned side = 0; side < 1U << 12; ++side) {
    double weight = 0;
    for (const Edge& edge : example::CompleteGraph(12)) {
      weight += ((side >> edge.tail ^ side >> edge.head) & 1) * edge.weight;
    }
    best = std::max(best, weight);
  }
  const testing::ServerProcess server;
  const ShellResult result = Shell("example_cbc " + server.address());
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.output,
              ::testing::ContainsRegex("weight " + std::to_string(std::lround(best)) +
                                       ", [1-9][0-9]* cuts"));
}

TEST(Examples, TheOthersRun) {
  EXPECT_EQ(Shell("example_bound").output, "bounds 4 and 4\n");
  EXPECT_EQ(Shell("example_glpk").output, "points -3 0 3\n");
  const ShellResult result = Shell("example_other_solver");
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.output, ::testing::HasSubstr(">="));
}

}  // namespace
}  // namespace cornercut::solve
