// `cornercut solve` as a user runs it.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "tests/support/scratch_directory.h"
#include "tests/support/shell.h"

namespace cornercut::cli {
namespace {

using ::cornercut::testing::Shell;
using ::cornercut::testing::ShellResult;
using ::testing::HasSubstr;

constexpr char kPentagon[] = "printf '5 5\\n1 2 1\\n2 3 1\\n3 4 1\\n4 5 1\\n5 1 1\\n'";
constexpr char kHardGraph[] = "cornercut generate graph --vertices=140";

nlohmann::json SolveJsonOf(const std::string& input, const std::string& flags) {
  const ShellResult result = Shell(input + " | cornercut solve - --json --quiet " + flags);
  EXPECT_EQ(result.exit_code, 0);
  return nlohmann::json::parse(result.output);
}

std::string Pip(const std::string& text) { return "printf '" + text + "'"; }

TEST(SolveProgram, ReportsInTheFilesOwnSense) {
  for (const std::string solver : {"cbc", "glpk"}) {
    const nlohmann::json result = SolveJsonOf(kPentagon, "--solver=" + solver);
    EXPECT_EQ(result["status"], "optimal");
    EXPECT_EQ(result["sense"], "max");
    EXPECT_EQ(result["objective"], 4);
    EXPECT_EQ(result["bound"], 4);
    EXPECT_NEAR(result["first_lp_bound"].get<double>(), 5, 1e-6);
    EXPECT_EQ(result["solution"].size(), 5U);
  }
}

TEST(SolveProgram, MeasuresTheRootAgainstTheBestKnownValue) {
  for (const std::string solver : {"cbc", "glpk"}) {
    const std::string flags = "--root-only --solver-cuts=off --best-known=3 --solver=" + solver;
    const nlohmann::json plain = SolveJsonOf(kPentagon, flags + " --cuts=none");
    EXPECT_EQ(plain["status"], "root");
    EXPECT_NEAR(plain["closed_gap"].get<double>(), 0, 1e-6);
    EXPECT_NEAR(SolveJsonOf(kPentagon, flags)["closed_gap"].get<double>(), 0.5, 1e-6);
  }
}

TEST(SolveProgram, TakesConstantsAndOtherKindsOfVariable) {
  const std::string mixed =
      Pip("Minimize\\n obj: 7 - 3 a b + 0.5 z - k\\nSubject To\\n c: z - 2 a b - k >= 0.5\\n"
          "Bounds\\n 0 <= k <= 2.5\\nBinary\\n a b\\nGeneral\\n k\\nEnd\\n");
  const std::string linear = Pip("Maximize\\n obj: z\\nSubject To\\n c: 2 z <= 3\\nEnd\\n");
  const std::string impossible =
      Pip("Minimize\\n obj: a\\nSubject To\\n c: 2 a b + 2 a = 1\\nBinary\\n a b\\nEnd\\n");
  for (const std::string solver : {"--solver=cbc", "--solver=glpk"}) {
    EXPECT_NEAR(SolveJsonOf(mixed, solver)["objective"].get<double>(), 4.25, 1e-6);
    EXPECT_EQ(SolveJsonOf(linear, solver)["objective"], 1.5);
    EXPECT_EQ(SolveJsonOf(impossible, solver)["status"], "infeasible");
    const ShellResult unbounded =
        Shell(Pip("Maximize\\n obj: z\\nSubject To\\n c: z >= 3\\nEnd\\n") +
              " | cornercut solve - 2>&1 " + solver);
    EXPECT_EQ(unbounded.exit_code, 3);
    EXPECT_THAT(unbounded.output, HasSubstr("unbounded"));
    EXPECT_THAT(unbounded.output, HasSubstr("'z' of line 2 has no upper bound"));
  }
}

TEST(SolveProgram, StopsAtTheTimeLimitWithItsBestResult) {
  for (const std::string flags : {"", "--cuts=odd_cycle", "--cuts=odd_cycle --solver=glpk"}) {
    const nlohmann::json result = SolveJsonOf(kHardGraph, "--time-limit=1 " + flags);
    EXPECT_EQ(result["status"], "time_limit");
    EXPECT_EQ(result["interrupted"], false);
    EXPECT_GT(result["bound"].get<double>(), 2600);
  }
}

TEST(SolveProgram, CountsReadingAgainstTheTimeLimitAndStillHasABound) {
  const nlohmann::json result = SolveJsonOf(kPentagon, "--time-limit=1e-6");
  EXPECT_EQ(result["status"], "time_limit");
  EXPECT_THAT(result["bound"].get<double>(), ::testing::AnyOf(4, 5));
  EXPECT_TRUE(result["first_lp_bound"].is_null());
}

TEST(SolveProgram, GivesUnusedVariablesAValueAndNoColumn) {
  const nlohmann::json result = SolveJsonOf("printf '30000 1\\n7 9 2\\n'", "--local-search=off");
  EXPECT_EQ(result["objective"], 2);
  ASSERT_EQ(result["solution"].size(), 30000U);
  EXPECT_NE(result["solution"][6], result["solution"][8]);
  EXPECT_EQ(SolveJsonOf("printf '3 0\\n'", "")["solution"].size(), 3U);
}

TEST(SolveProgram, KeepsAProductOfNegationsWholeAndShowsOnlyTheFilesVariables) {
  std::string term;
  for (int i = 1; i <= 60; ++i) term += " ~x" + std::to_string(i);
  for (const std::string flags : {"", "--cuts=none --solver=glpk"}) {
    const nlohmann::json result = SolveJsonOf("echo 'min: -3" + term + " -1 x2 -1 x9;'", flags);
    EXPECT_EQ(result["status"], "optimal");
    EXPECT_EQ(result["objective"], -3);
    EXPECT_EQ(result["solution"], nlohmann::json(std::vector<int>(60, 0)));
    EXPECT_EQ(result["variables"].size(), 60U);
  }
}

TEST(SolveProgram, SaysWhenTheSolverCannotResolveTheProblem) {
  const ShellResult result = Shell(
      Pip("max\\n 1e12 a + b + c + d\\nst\\n b c + c d + b d <= 1\\nbin\\n a b c d\\nend\\n") +
      " | cornercut solve - --quiet --cuts=none --exact-search=off");
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.output, HasSubstr("imprecise"));
  EXPECT_THAT(result.errors, HasSubstr("cannot resolve"));
}

TEST(SolveProgram, TakesFamiliesInAnyLetterCase) {
  const auto run = [](const std::string& cuts) {
    return SolveJsonOf("cornercut generate graph --vertices=12", "--root-only --cuts=" + cuts);
  };
  const nlohmann::json lower = run("auto");
  const nlohmann::json upper = run("AUTO");
  EXPECT_EQ(upper["cuts_by_family"], lower["cuts_by_family"]);
  EXPECT_EQ(upper["root_bound"], lower["root_bound"]);
}

TEST(SolveProgram, StopsOnInterruptWithItsBestResult) {
  const testing::ScratchDirectory scratch;
  const ShellResult result = Shell("cd '" + scratch.Path() + "'; " + kHardGraph + R"( > graph
      cornercut solve graph --json --time-limit=300 2> progress &
      until grep -qs round progress; do kill -0 $! || exit 9; sleep 0.05; done
      kill -INT $!; wait $!)");
  EXPECT_EQ(result.exit_code, 0);
  const nlohmann::json json = nlohmann::json::parse(result.output);
  EXPECT_EQ(json["interrupted"], true);
  EXPECT_GT(json["objective"], 0);
  EXPECT_EQ(json["solution"].size(), 140U);
}

TEST(SolveProgram, RecordedRequestsReplayAndAreNeverOverwritten) {
  const testing::ScratchDirectory scratch;
  const std::string directory = "'" + scratch.Path() + "/records'";
  const std::string count = "ls " + directory + " | wc -l";
  SolveJsonOf(kPentagon, "--root-only --record=" + directory);
  const int first = std::stoi(Shell(count).output);
  SolveJsonOf(kPentagon, "--root-only --record=" + directory);
  EXPECT_GT(first, 0);
  EXPECT_EQ(std::stoi(Shell(count).output), 2 * first);
  EXPECT_THAT(Shell("cornercut separate " + directory + "/000001.request.json").output,
              HasSubstr("FAMILY_ODD_CYCLE"));
}

TEST(SolveProgram, SaysWhichMethodDidTheWork) {
  const nlohmann::json design =
      SolveJsonOf("cornercut generate gaussian-design", "--cuts=bound --threads=2");
  EXPECT_EQ(design["status"], "optimal");
  EXPECT_EQ(design["method"], "concave");
  EXPECT_EQ(design["nodes"], 0);
  EXPECT_GT(design["bound_nodes"], 0);
  EXPECT_EQ(SolveJsonOf("cornercut generate autocorrelation", "")["method"], "elimination");
  EXPECT_EQ(SolveJsonOf("cornercut generate autocorrelation --length=8", "--cuts=none")["method"],
            "branch_and_cut");
}

TEST(SolveProgram, NamesAnUnknownFamily) {
  const ShellResult result =
      Shell(std::string(kPentagon) + " | cornercut solve - --cuts=gomory 2>&1");
  EXPECT_EQ(result.exit_code, 2);
  EXPECT_THAT(result.output, HasSubstr("odd_cycle"));
}

TEST(SolveProgram, SaysThatADesignGoesToGlpk) {
  const ShellResult result = Shell(
      "printf '3 2 2 1e-6\\n1 0\\n0 2\\n1 1\\n' | cornercut solve - --format=design --solver=cbc "
      "--cuts=gradient 2>&1");
  EXPECT_EQ(result.exit_code, 0);
  EXPECT_THAT(result.output, HasSubstr("using glpk"));
  EXPECT_THAT(result.output, HasSubstr("1.38629"));
}

}  // namespace
}  // namespace cornercut::cli
