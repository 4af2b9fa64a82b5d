// Problems whose numbers are hard on floating point.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <random>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/formats/read_problem.h"
#include "client/solve/exact/exact_search.h"
#include "client/solve/solvers/abort_guard.h"
#include "client/solve/solvers/glpk_guard.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

SolveResult SolveText(const std::string& text, SolveOptions flags = {}) {
  const TimeLimit limit(0);
  Driver solve(ModelOf(formats::ParseProblem(text, "file").value()), std::move(flags), limit);
  const absl::Status status = solve.Run();
  EXPECT_TRUE(status.ok()) << status;
  return solve.Result();
}

class Numbers : public ::testing::TestWithParam<const char*> {
 protected:
  // Named families keep the engine's bounds out of it.
  static SolveOptions SolverAlone() {
    return {.solver = GetParam(),
            .cuts = "odd_cycle,envelope",
            .local_search = false,
            .exact_search = false};
  }

  // The solver alone may decline, but what it says must be true.
  static void ExpectOptimum(const std::string& text, double optimum, double tolerance = 0) {
    SCOPED_TRACE(text);
    const SolveResult usual = SolveText(text, {.solver = GetParam()});
    EXPECT_EQ(usual.status, SolveStatus::kOptimal);
    EXPECT_NEAR(usual.objective.value_or(kInfinity), optimum, tolerance);
    const SolveResult alone = SolveText(text, SolverAlone());
    if (alone.status != SolveStatus::kImprecise) {
      EXPECT_NEAR(alone.objective.value_or(kInfinity), optimum, tolerance);
    }
    const double sense = formats::ParseProblem(text, "file")->maximize ? 1 : -1;
    for (const SolveResult& result : {usual, alone}) {
      std::vector<std::optional<double>> bounds = {result.bound, result.root_bound,
                                                   result.first_lp_bound};
      for (const RootRound& round : result.rounds) bounds.emplace_back(round.bound);
      for (const std::optional<double>& bound : bounds) {
        EXPECT_GE(sense * (bound.value_or(optimum) - optimum), -tolerance);
      }
    }
  }
};

// CBC's preprocessing calls the first infeasible, and GLPK's search the second. On the third,
// GLPK's simplex cycles.
TEST_P(Numbers, UnevenRowsGiveNoFalseVerdict) {
  const std::pair<const char*, double> cases[] = {
      {"Minimize\n"
       " obj: + 1.1 x1 - 2.5 x2 + 5.6 x3 - 9.1 x0 x2 x3 - 0.9 x1 x2 - 5.5\n"
       "Subject To\n"
       " r0: - 4.6 x0 - 9.7 x1 + 6.7 x2 + 1.9 x3 + 6.3 x0 x2 = 8.6\n"
       " r1: - 2.3 x0 + 9.4 x1 + 9.2 x2 - 6.4 x3 - 6.3 x0 x2 - 8.9 x1 x2 + 4.3 x2 x3\n"
       "  - 100000 x0 x1 <= 7.1\n"
       "Bounds\n"
       "Binary\n"
       " x0 x1 x2 x3\n"
       "End\n",
       -2.4},
      {"Maximize\n"
       " obj: + 30000 x1 - 520000 x2 - 130000 x3 - 940000 x5 + 410000 x6 - 600000 x7\n"
       "  - 770000 x4 x5 + 130000 x0 x1 + 900000 x0 x2 - 770000 x1 x5 + 520000 x3 x4\n"
       "  + 690000 x2 x6 + 210000 x4 x6 + 20000 x1 x4\n"
       "Subject To\n"
       " r0: + 4.1 x0 + 6.2 x1 - 8.5 x2 + 7.6 x3 - 1 x4 - 2.4 x5 + 8 x6 + 7.7 x0 x5\n"
       "  - 9 x5 x6 + 1000000 x4 x6 + 2.6 x2 x3 + 2.4 x0 x1 + 7.3 x1 x6 - 1000000 x0 x6\n"
       "  = 13.8\n"
       " r1: + 8.7 x0 + 0.3 x2 + 5.8 x3 - 1.9 x4 + 8.9 x6 + 3.8 x7 <= 12.26\n"
       " r2: + 1 x7 - 1000000 x5 <= 0.3\n"
       "Bounds\n"
       " -100.4 <= x7 <= 103.2\n"
       "Binary\n"
       " x0 x1 x2 x3 x4 x5 x6\n"
       "End\n",
       60140000},
      {"Maximize\n"
       " obj: + 5.2 x1 + 9.1 x2 - 7.5 x3 + 0.7 x5 + 9.1 x0 x4 + 8.4 x0 x2 - 7.1\n"
       "Subject To\n"
       " r0: + 130000000 x0 + 450000000 x1 - 210000000 x2 - 920000000 x3 + 790000000 x5\n"
       "  + 970000000 x1 x2 + 920000000 x2 x3 x4 <= 27000000\n"
       " r1: - 2.7 x1 + 2.8 x2 - 5.3 x3 + 2.7 x4 - 8.9 x5 + 0.2 x0 x3 + 2.8 x1 x3\n"
       "  + 5.2 x3 x4 - 6.9 x0 x2 - 5.1 x1 x2 - 5.1 x0 x4 - 100000000 x0 x1 = 2.83\n"
       " r2: + 1.2 x1 + 4.8 x2 - 2.5 x3 + 7.8 x4 - 8.4 x5 <= 10.08\n"
       "Bounds\n"
       " -0.4 <= x5 <= 0.4\n"
       "Binary\n"
       " x0 x1 x2 x3 x4\n"
       "End\n",
       2.21}};
  for (const auto& [text, optimum] : cases) {
    SolveOptions flags = SolverAlone();
    flags.cuts = "none";
    const SolveResult result = SolveText(text, flags);
    EXPECT_THAT(result.status, ::testing::AnyOf(SolveStatus::kOptimal, SolveStatus::kImprecise));
    if (result.status == SolveStatus::kOptimal) {
      EXPECT_NEAR(result.objective.value_or(kInfinity), optimum, 1e-6);
    }
    ExpectOptimum(text, optimum, 1e-6);
  }
}

// With these cuts, GLPK's LPs end 5 below the optimum.
TEST_P(Numbers, AHeavyPenaltyGivesNoFalseBound) {
  SolveOptions flags = SolverAlone();
  flags.cuts = "envelope,split,odd_cycle,bound_factor,flower";
  const SolveResult result = SolveText(
      "Maximize\n obj: 2.6 a - 8.6 b - 5.1 c + 1.7 d - 6.4 e + 0.7 a b - 1000000000 c d\n"
      "Subject To\n r: 83e8 a - 80e8 b + 78e8 c - 3e8 d + 37e8 e + 27e8 a b + 33e8 b d\n"
      " - 59e8 a d + 82e8 a c >= 132e8\nBounds\n 1 <= e <= 4\nBinary\n a b c d\nGeneral\n e\nEnd\n",
      flags);
  EXPECT_GE(result.bound.value_or(kInfinity), -8.9 - 1e-9);
}

TEST(AbortGuard, ReturnsFromAnAbortAndPutsTheHandlerBack) {
  struct sigaction before = {};
  struct sigaction after = {};
  sigaction(SIGABRT, nullptr, &before);
  EXPECT_FALSE(GuardAbort([] { std::abort(); }));
  EXPECT_TRUE(GuardAbort([] {}));
  sigaction(SIGABRT, nullptr, &after);
  EXPECT_EQ(after.sa_handler, before.sa_handler);
}

TEST_P(Numbers, DecimalsMeanWhatTheySay) {
  ExpectOptimum("max\n a + b + c\nst\n 0.1 a + 0.2 b c <= 0.3\nbin\n a b c\nend", 3);
  ExpectOptimum("max\n a + b\nst\n 0.7 a b + 1000000.1 = 1000000.8\nbin\n a b\nend", 2);
  ExpectOptimum("max\n a + b + c\nst\n a + 0.00000001 b c <= 1\nbin\n a b c\nend", 2);
  ExpectOptimum(
      "max\n a + b + c\nst\n 0.3333333333333333 a + 0.3333333333333333 b\n"
      " + 0.3333333333333333 c >= 1\nbin\n a b c\nend",
      3);
}

TEST_P(Numbers, LongIntegersAreExact) {
  ExpectOptimum(
      "max: 2 x1 1 x2 1 x3;\n400000000000001 x1 400000000000000 x2 -800000000000000 x3 <= 0;", 3);
  ExpectOptimum("max: 900000000000001 x1 900000000000002 x2 3 x1 x3 1 x2 x3;\n1 x1 1 x2 <= 1;",
                900000000000004);
}

TEST_P(Numbers, SmallCostsCountBesideAPenalty) {
  const double most_trusted = GetParam() == std::string("glpk") ? 1e5 : 1e7;
  for (const double penalty : {1e5, 1e7, 1e9, 1e12}) {
    std::mt19937 random(static_cast<uint32_t>(std::log10(penalty)));
    // penalty * (x0 + ... + x6 - 3)^2, and a cost for each pair.
    std::string text = absl::StrFormat("min\n %.0f", 9 * penalty);
    std::array<std::array<int, 7>, 7> costs = {};
    for (int i = 0; i < 7; ++i) {
      absl::StrAppendFormat(&text, " %+.0f x%d", -5 * penalty, i);
      for (int j = 0; j < i; ++j) {
        costs[i][j] = static_cast<int>(random() % 19) - 9;
        absl::StrAppendFormat(&text, " %+.0f x%d x%d", 2 * penalty + costs[i][j], i, j);
      }
    }
    int best = 99;
    for (int i = 0; i < 7; ++i) {
      for (int j = 0; j < i; ++j) {
        for (int k = 0; k < j; ++k) best = std::min(best, costs[i][j] + costs[i][k] + costs[j][k]);
      }
    }
    text += "\nbin\n x0 x1 x2 x3 x4 x5 x6\nend";
    ExpectOptimum(text, best);
    EXPECT_EQ(SolveText(text, SolverAlone()).status,
              penalty <= most_trusted ? SolveStatus::kOptimal : SolveStatus::kImprecise);
  }
}

TEST_P(Numbers, AnObjectiveInRowsIsScaledToo) {
  const std::string one = "min\n z\nst\n 3e-9 a b - 2e-9 a - 2.1e-9 b - z <= 0\n";
  ExpectOptimum(one + "bounds\n z free\nbin\n a b\nend", -2.1e-9, 1e-20);
  ExpectOptimum(one + "bounds\n z >= -2.05e-9\nbin\n a b\nend", -2.05e-9, 1e-20);
  ExpectOptimum(one + " 1e-9 b - 3e-9 a - z <= 0\nbounds\n z free\nbin\n a b\nend", -2e-9, 1e-20);
  const SolveResult restored = SolveText(
      "max\n 2 z\nst\n 3 a b - a - 4 z = 1\nbounds\n -1 <= z <= 0\nbin\n a b\nend", SolverAlone());
  EXPECT_EQ(restored.objective, -0.5);
  EXPECT_EQ(restored.solution[0], -0.25);
}

TEST_P(Numbers, ContinuousAndWideIntegerVariablesAreExact) {
  ExpectOptimum("max\n y - 4 a\nst\n y - 1000000000 a <= 0\n y + 3 a b <= 5\nbin\n a b\nend", 1);
  ExpectOptimum(
      "max\n 1000000001 m + 1000000000 n + a\nst\n 7 m + 5 n + a <= 1003\n m - n >= 2\nbin\n "
      "a\ngeneral\n m n\nend",
      166000000087);
}

TEST_P(Numbers, TheToleranceAdmitsANearMiss) {
  const std::string text = "max\n a + b\nst\n a + 0.0000005 b <= 1\nbin\n a b\nend";
  EXPECT_EQ(SolveText(text, {.solver = GetParam()}).objective, 1);
  EXPECT_EQ(SolveText(text, {.solver = GetParam(), .feasibility_tolerance = 1e-6}).objective, 2);
  const std::string mixed = "min\n y\nst\n 3 y = 1\n y + a <= 0.333333\nbin\n a\nend";
  EXPECT_EQ(SolveText(mixed, {.solver = GetParam()}).status, SolveStatus::kInfeasible);
  EXPECT_EQ(SolveText(mixed, {.solver = GetParam(), .feasibility_tolerance = 1e-6}).status,
            SolveStatus::kOptimal);
}

TEST_P(Numbers, AGapEndsTheSearchWithAValidBound) {
  const Problem problem = RandomProblem(ProblemKind::kMaxCut, 12, false, 3);
  const double optimum = Enumerate(problem).optimum.value();
  for (SolveOptions flags : {SolveOptions{.gap = 0.9}, SolveOptions{.absolute_gap = optimum}}) {
    flags.solver = GetParam();
    flags.cuts = "none";
    const SolveResult result = SolveOrFail(problem, flags);
    EXPECT_EQ(result.status, SolveStatus::kOptimal);
    EXPECT_GT(result.bound, optimum);
    EXPECT_LE(result.bound, 2 * result.objective.value());
  }
}

TEST_P(Numbers, EveryRoundsBoundIsValid) {
  for (uint32_t seed = 0; seed < 25; ++seed) {
    const Problem problem = RandomProblem(ProblemKind::kMaxCut, 6, false, seed);
    const double optimum = Enumerate(problem).optimum.value();
    const SolveResult result = SolveOrFail(problem, {.solver = GetParam(), .cuts = "odd_cycle"});
    for (const RootRound& round : result.rounds) EXPECT_GE(round.bound, optimum - 1e-12) << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Solvers, Numbers, ::testing::Values("cbc", "glpk"));

TEST(MeasuredData, IsProvedWithATermThatRoundingLeftBehind) {
  for (uint32_t seed = 0; seed < 12; ++seed) {
    Problem problem = RandomProblem(ProblemKind::kMaxCut, 11, seed % 2 == 0, seed);
    std::mt19937 random(seed);
    const double scale = std::pow(1e6, static_cast<int>(seed % 3) - 1);
    for (Term& term : problem.objective)
      term.coefficient = std::normal_distribution(0.0, scale)(random);
    problem.objective.back().coefficient = 1e-13 * scale;
    const std::optional<double> optimum = Enumerate(problem).optimum;
    for (const char* cuts : {"auto", "none"}) {
      const SolveResult result = SolveOrFail(problem, {.cuts = cuts}, {}, Embedded());
      EXPECT_EQ(result.status, optimum ? SolveStatus::kOptimal : SolveStatus::kInfeasible)
          << seed << cuts;
      EXPECT_NEAR(result.objective.value_or(0), optimum.value_or(0), 1e-7 * scale) << seed;
    }
  }
}

TEST(MeasuredData, CountsBesideAPenaltyThatHidesIt) {
  for (uint32_t seed = 0; seed < 8; ++seed) {
    // 1e9 * (the weighted sum - 6)^2, without its constant.
    std::mt19937 random(seed);
    Problem problem;
    problem.variables.resize(12);
    const auto weight = [&](int32_t j) { return 1.0 + j % (1 + seed % 4); };
    for (int32_t i = 0; i < 12; ++i) {
      for (int32_t j = i; j < 12; ++j) {
        const double penalty = 1e9 * weight(i) * (i == j ? weight(i) - 12 : 2 * weight(j));
        problem.objective.push_back({penalty + std::normal_distribution()(random), {i, j}});
      }
    }
    problem.objective = formats::MergeTerms(problem.objective);
    const TimeLimit limit(0);
    Driver driver(ModelOf(problem), {}, limit);
    ASSERT_TRUE(driver.Run().ok());
    EXPECT_EQ(driver.Result().status, SolveStatus::kOptimal) << seed;
    EXPECT_NEAR(driver.Result().objective.value_or(0), Enumerate(problem).optimum.value(), 1e-3)
        << seed;
  }
}

TEST(SingularDesign, GetsItsOptimumFromGlpk) {
  for (uint32_t seed = 0; seed < 12; ++seed) {
    std::mt19937 random(seed);
    std::string text = absl::StrCat("7 4 ", 2 + seed % 2, " 1e-9\n");
    for (int j = 0; j < 7; ++j) {
      const int x = 1 + static_cast<int>(random() % 99);
      absl::StrAppend(&text, "1 ", x, " ", x * x, " ", x * x * x, "\n");
    }
    const Problem problem = formats::ParseProblem(text, "file").value();
    const SolveResult result = SolveOrFail(problem, {.cuts = "gradient", .local_search = false});
    EXPECT_EQ(result.status, SolveStatus::kOptimal) << text;
    EXPECT_NEAR(result.objective.value_or(0), Enumerate(problem).optimum.value(), 1e-5) << text;
  }
}

TEST(GlpkGuard, TurnsAnAbortIntoNoResultAndLeavesGlpkUsable) {
  const LinearModel model = Linearize(RandomProblem(ProblemKind::kMaxCut, 5, false, 1));
  GlpkProblem lp = LoadGlpk(model);
  EXPECT_EQ(GuardGlpk(lp, [&] { return glp_get_col_kind(lp.get(), -1); }), std::nullopt);
  EXPECT_EQ(lp, nullptr);
  lp = LoadGlpk(model);
  EXPECT_EQ(GuardGlpk(lp, [&] { return glp_simplex(lp.get(), nullptr); }), 0);
  glp_mem_limit(1);
  EXPECT_THROW(GuardGlpk(lp, [&] { return glp_add_rows(lp.get(), 1'000'000); }), std::bad_alloc);
}

TEST(ExactSearch, AgreesWithEnumerationOrSaysThatItGaveUp) {
  for (uint32_t seed = 0; seed < 90; ++seed) {
    const Problem problem =
        RandomProblem(static_cast<ProblemKind>(seed % 2), 7, seed % 3 != 0, seed);
    const v1::Model model = ModelOf(problem);
    const ModelView view(model);
    const std::optional<double> optimum = Enumerate(problem).optimum;
    const ExactSearchResult found = SearchExactly(view, {.max_work = 100'000'000});
    ASSERT_TRUE(found.finished) << seed;
    ASSERT_EQ(!found.best.empty(), optimum.has_value()) << seed;
    if (found.best.empty()) continue;
    EXPECT_NEAR(found.objective, optimum.value_or(0), 1e-12) << seed;
    EXPECT_FALSE(SearchExactly(view, {.max_work = 5}).finished) << seed;
  }
}

}  // namespace
}  // namespace cornercut::solve
