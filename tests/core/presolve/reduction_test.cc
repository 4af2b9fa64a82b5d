#include "core/presolve/reduction.h"

#include <gtest/gtest.h>

#include "core/bounds/plain_bound.h"
#include "core/presolve/parts.h"
#include "tests/core/bounds/written_model.h"
#include "tests/core/search/exact_search.h"
#include "tests/core/search/search_checks.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

// 0.3 a b - 0.1 c - 0.2 d, over `binaries` variables.
testing::ExactSum DecimalSum() { return {{{3, {0, 1}}, {-1, {2}}, {-2, {3}}}, 1}; }

testing::ExactModel WithObjective(testing::ExactSum objective, int binaries) {
  testing::ExactModel exact;
  exact.binaries = binaries;
  exact.objective = std::move(objective);
  return exact;
}

TEST(Reduction, RemovesProductColumnsTheirRowsAndTheObjectivesColumn) {
  const Reduction reduction(Write(WithObjective(DecimalSum(), 4), testing::Form::kThroughRow));
  const Program& program = reduction.program();
  EXPECT_EQ(program.num_variables, 4);
  EXPECT_TRUE(program.rows.empty());
  EXPECT_TRUE(program.priced.empty());
  EXPECT_EQ(program.objective.terms.size(), 3);
  EXPECT_DOUBLE_EQ(program.values.step, 0.1);
  EXPECT_NEAR(program.values.Sharpen(0.29), 0.2, 1e-14);
  EXPECT_GE(program.values.Sharpen(0.29), 0.2);
  const std::optional<ModelSolution> solution = reduction.Recover({{1, 1, 1, 0}, {}});
  EXPECT_DOUBLE_EQ(solution.value_or(ModelSolution()).value, 0.2);
}

TEST(Reduction, KeepsAPointThatIsFeasibleOnlyAsWritten) {
  testing::ExactModel exact = WithObjective({{{1, {2, 3}}}, 0}, 4);
  exact.rows.push_back({DecimalSum(), 0, std::nullopt});
  const Reduction reduction(Write(exact, testing::Form::kLinearized));
  const std::vector<uint8_t> ones(4, 1);
  const ProgramRow& row = reduction.program().rows.at(0);
  EXPECT_LT(row.body.BinaryValue(ones), 0);
  EXPECT_GE(row.body.BinaryValue(ones), row.lower);
  EXPECT_TRUE(reduction.Recover({ones, {}}).has_value());
}

TEST(Reduction, TellsLongWholeNumbersApart) {
  testing::ExactModel exact = WithObjective({{{1, {0, 1}}}, 0}, 2);
  exact.rows.push_back(
      {{{{10'000'000'000'000, {0}}, {-10'000'000'000'001, {1}}}, 0}, 0, std::nullopt});
  const Reduction reduction(Write(exact, testing::Form::kPolynomials));
  EXPECT_EQ(reduction.program().rows.at(0).lower, 0);
  EXPECT_FALSE(reduction.Recover({{1, 1}, {}}).has_value());
}

TEST(Reduction, KeepsAProductOfComplementsWhole) {
  constexpr int kFactors = 30;
  testing::ExactModel exact = WithObjective({{{1, {}}}, 0}, 2 * kFactors);
  for (int32_t j = 0; j < kFactors; ++j) {
    exact.rows.push_back({{{{1, {j}}, {1, {kFactors + j}}}, 0}, 2, 2});
    exact.objective.terms[0].columns.push_back(kFactors + j);
  }
  const Reduction reduction(Write(exact, testing::Form::kPolynomials));
  EXPECT_EQ(reduction.program().num_variables, kFactors);
  EXPECT_TRUE(reduction.program().rows.empty());
  EXPECT_EQ(reduction.program().objective.terms.size(), 1);
  const auto solution = reduction.Recover({std::vector<uint8_t>(kFactors, 0), {}});
  EXPECT_EQ(solution.value_or(ModelSolution()).value, 1);
}

TEST(Reduction, BoundsAPenalisedSlackAndRefusesAnUnboundedProfit) {
  for (const int64_t cost : {-1, 1}) {
    testing::ExactModel exact = WithObjective({{{5, {0, 1}}, {cost, {2}}}, 0}, 2);
    exact.others.push_back({.open_above = true});
    exact.rows.push_back({{{{3, {0}}, {-1, {2}}}, 0}, std::nullopt, 0});
    exact.rows.push_back({{{{4, {1}}, {-1, {2}}}, 0}, std::nullopt, 0});
    const Reduction reduction(Write(exact, testing::Form::kPolynomials));
    EXPECT_EQ(reduction.usable(), cost < 0);
    if (cost < 0) {
      EXPECT_EQ(reduction.program().priced.at(0).bounds.upper, 4);
    }
  }
}

// With z = 1, all ones miss z + 0.01 a + 0.01 b <= 1.0195 by 5e-4.
TEST(Reduction, ARowsToleranceIsThatOfTheRowAsWritten) {
  testing::ExactModel exact = WithObjective({{{5, {0, 1}}}, 0}, 3);
  exact.rows.push_back({{{{100, {0}}, {100, {1}}, {10'000, {2}}}, 4}, std::nullopt, 2 * 10'195});
  for (const double tolerance : {1e-3, 1e-4}) {
    Model model = Write(exact, testing::Form::kPolynomials);
    static const std::vector<double> kLowerBounds = {0, 0, 1};
    model.lower_bounds = kLowerBounds;
    model.feasibility_tolerance = tolerance;
    const Reduction reduction(std::move(model));
    EXPECT_EQ(reduction.program().rows.empty(), tolerance > 5e-4);
    EXPECT_EQ(reduction.Recover({{1, 1}, {}}).has_value(), tolerance > 5e-4);
  }
}

TEST(Reduction, DropsRowsThatCannotBind) {
  testing::ExactModel exact = testing::DenseGraph(20, 1);
  // No cut is negative, and the optimum is no worse for asking that it be at least 30.
  exact.rows = {{testing::DenseGraph(20, 2).objective, 0, std::nullopt},
                {exact.objective, 60, std::nullopt}};
  const Reduction idle(Write(exact, testing::Form::kPolynomials));
  EXPECT_TRUE(idle.program().rows.empty());
  EXPECT_EQ(idle.program().values.Sharpen(29), -kInfinite);
  EXPECT_EQ(idle.program().values.Sharpen(30), 30);
  exact.rows[0].lower = 2;
  exact.rows[1].upper = 100;
  EXPECT_EQ(Reduction(Write(exact, testing::Form::kPolynomials)).program().rows.size(), 2);
}

// Its optimum is that of the whole, and its best point leads back to one of the whole.
TEST(Shrinking, KeepsTheOptimumOfSparseQuadratics) {
  int shrunk = 0;
  for (int seed = 0; seed < 600 / kSlowdown && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const testing::ExactModel exact = RandomModel(testing::Shape::kSparse, 4 + seed % 15, random);
    const PreparedModel model(Write(exact, testing::Form::kPolynomials));
    if (!model.shrunk()) continue;
    ++shrunk;
    const Program& program = model.program();
    Point best;
    double best_value = -kInfinite;
    for (uint32_t bits = 0; bits < 1U << program.num_variables; ++bits) {
      std::vector<uint8_t> x(program.num_variables);
      for (size_t j = 0; j < x.size(); ++j) x[j] = bits >> j & 1;
      const auto breaks = [&](const ProgramRow& row) {
        return row.body.BinaryValue(x) < row.lower || row.body.BinaryValue(x) > row.upper;
      };
      if (program.objective.BinaryValue(x) <= best_value ||
          std::ranges::any_of(program.rows, breaks)) {
        continue;
      }
      best_value = program.objective.BinaryValue(x);
      best.x = x;
    }
    const double optimum = exact.objective.Real(SearchExactly(exact, 10'000'000).units.value_or(0));
    const double rounding = 1e-13 * static_cast<double>(exact.objective.Size());
    EXPECT_GE(program.values.Sharpen(best_value + program.values.noise), optimum);
    EXPECT_NEAR(best_value, optimum, rounding);
    EXPECT_NEAR(model.Recover(best).value_or(ModelSolution{{}, kInfinite}).value, optimum,
                rounding);
  }
  EXPECT_GT(shrunk, 400 / kSlowdown);
}

TEST(Shrinking, LeavesAnIncompleteModelItsPoints) {
  Model model = Write(WithObjective(DecimalSum(), 4), testing::Form::kPolynomials);
  EXPECT_EQ(PreparedModel(model).program().num_variables, 0);
  EXPECT_EQ(PreparedModel(model).Unshrunk().program().num_variables, 4);
  model.incomplete = true;
  EXPECT_EQ(PreparedModel(model).program().num_variables, 4);
}

TEST(Parts, ARowJoinsWhatNoTermDoesAndSmallComponentsStayTogether) {
  testing::ExactModel exact = WithObjective({}, 50);
  for (int32_t j = 1; j < 45; ++j) {
    if (j % 15 != 0) exact.objective.terms.push_back({j, {j - 1, j}});
  }
  exact.rows.push_back({{{{1, {0}}, {1, {44}}}, 0}, std::nullopt, 2});
  const Reduction reduction(Write(exact, testing::Form::kPolynomials));
  std::vector<size_t> sizes;
  for (const ProgramPart& part : SplitIntoParts(reduction.program()))
    sizes.push_back(part.variables.size());
  EXPECT_EQ(sizes, (std::vector<size_t>{30, 15, 5}));
}

// The pair a b is worth 10 a + b, and exactly three of six are chosen.
TEST(PlainBound, IsTheSumOfTheBestTermsThatACardinalityRowAllows) {
  testing::ExactModel exact = WithObjective({}, 6);
  testing::ExactRow& row = exact.rows.emplace_back(testing::ExactRow{{}, 6, 6});
  for (int32_t a = 0; a < 6; ++a) {
    row.body.terms.push_back({1, {a}});
    for (int32_t b = 0; b < a; ++b) exact.objective.terms.push_back({10 * a + b, {a, b}});
  }
  EXPECT_EQ(PlainBound(Reduction(Write(exact, testing::Form::kPolynomials)).program()),
            54 + 53 + 52);
  exact.maximize = false;
  EXPECT_EQ(PlainBound(Reduction(Write(exact, testing::Form::kPolynomials)).program()),
            -(10 + 20 + 21));
}

}  // namespace
}  // namespace cornercut::core
