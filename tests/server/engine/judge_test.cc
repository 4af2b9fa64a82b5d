// The judge: the check of a point, and the rule for "optimal".

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <limits>
#include <random>
#include <string>
#include <vector>

#include "server/engine/engine.h"

namespace cornercut::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr double kEndless = std::numeric_limits<double>::infinity();

v1::JudgeResponse AskJudge(const v1::JudgeRequest& request) {
  v1::JudgeResponse response;
  EXPECT_EQ(Engine().Judge(request, response), absl::OkStatus());
  return response;
}

v1::JudgeRequest JudgeRequestOf(const std::string& text) {
  v1::JudgeRequest request;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &request));
  return request;
}

v1::Verdict VerdictOn(const v1::Model& model, double value, double bound) {
  v1::JudgeRequest request;
  *request.mutable_model() = model;
  request.set_best_value(value);
  request.set_bound(bound);
  return AskJudge(request).verdict();
}

// Minimises the sum of coefficient(i, j) x_i x_j over j <= i.
v1::Model TriangularQubo(int size, const std::function<double(int, int)>& coefficient) {
  v1::Model model;
  v1::Multilinear& terms = *model.mutable_objective();
  terms.add_term_starts(0);
  for (int i = 0; i < size; ++i) {
    model.add_lower_bounds(0);
    model.add_upper_bounds(1);
    model.add_integer_columns(i);
    for (int j = 0; j <= i; ++j) {
      terms.add_coefficients(coefficient(i, j));
      if (j < i) terms.add_variables(j);
      terms.add_variables(i);
      terms.add_term_starts(terms.variables_size());
    }
  }
  return model;
}

// The same problem as "minimise z subject to objective - z <= 0".
v1::Model WithObjectiveInARow(v1::Model model) {
  const int z = model.lower_bounds_size();
  model.add_lower_bounds(-kEndless);
  model.add_upper_bounds(kEndless);
  v1::PolynomialRow& row = *model.add_polynomial_rows();
  row.set_lower(-kEndless);
  row.mutable_body()->Swap(model.mutable_objective());
  model.mutable_objective()->add_term_starts(0);
  for (v1::Multilinear* terms : {row.mutable_body(), model.mutable_objective()}) {
    terms->add_coefficients(terms == row.mutable_body() ? -1 : 1);
    terms->add_variables(z);
    terms->add_term_starts(terms->variables_size());
  }
  return model;
}

// Maximise 0.1 a + 0.2 b + 5 with 0.01 a + 0.01 b + c <= 1.0195.
constexpr char kPricedModel[] =
    "model { lower_bounds: [0, 0, 0] upper_bounds: [1, 1, 1] integer_columns: [0, 1, 2]"
    " maximize: true objective { coefficients: [0.1, 0.2, 5] term_starts: [0, 1, 2, 2]"
    "                            variables: [0, 1] }"
    " rows { starts: [0, 3] columns: [0, 1, 2] values: [0.01, 0.01, 1]"
    "        lower: [-inf] upper: [1.0195] } }";

TEST(Judge, RoundsAPointAndValuesItInDecimals) {
  v1::JudgeRequest request =
      JudgeRequestOf(kPricedModel + std::string(" point: [0.999999, 1.000001, -1e-9] bound: 5.39"));
  const v1::JudgeResponse response = AskJudge(request);
  EXPECT_THAT(response.solution().values(), ElementsAre(1, 1, 0));
  EXPECT_EQ(response.solution().objective(), 5.3);
  EXPECT_EQ(response.bound(), 5.3);
  EXPECT_EQ(response.objective_step(), 0.1);
  EXPECT_EQ(response.verdict(), v1::VERDICT_OPTIMAL);
  request.set_point(0, 0.5);
  EXPECT_THAT(AskJudge(request).violation(), HasSubstr("column 0"));
  EXPECT_EQ(AskJudge(request).verdict(), v1::VERDICT_UNSPECIFIED);
}

TEST(Judge, TakesARowsToleranceFromTheRowAsWritten) {
  v1::JudgeRequest request = JudgeRequestOf(kPricedModel + std::string(" point: [1, 1, 1]"));
  EXPECT_THAT(AskJudge(request).violation(), HasSubstr("row 0"));
  request.mutable_model()->set_feasibility_tolerance(1e-3);
  request.mutable_model()->set_lower_bounds(2, 1);
  EXPECT_TRUE(AskJudge(request).has_solution());
  request.mutable_model()->set_feasibility_tolerance(4e-4);
  EXPECT_FALSE(AskJudge(request).has_solution());
}

TEST(Judge, AllowsContinuousValuesTheToleranceThatIsAskedFor) {
  v1::JudgeRequest request = JudgeRequestOf(
      "model { lower_bounds: [0, 0] upper_bounds: [1, inf] integer_columns: [0]"
      " rows { starts: [0, 2] columns: [0, 1] values: [-1e9, 1] lower: [-inf] upper: [0] } }"
      " point: [0, 1e-7]");
  EXPECT_FALSE(AskJudge(request).has_solution());
  request.set_continuous_tolerance(1e-6);
  EXPECT_TRUE(AskJudge(request).has_solution());
  // What a big M lets through a nearly whole column is no rounding.
  request.set_point(0, 1e-9);
  request.set_point(1, 1);
  EXPECT_FALSE(AskJudge(request).has_solution());
}

TEST(Judge, GivesADesignItsLogDeterminant) {
  v1::JudgeRequest request = JudgeRequestOf(
      "model { lower_bounds: [0, 0, -inf] upper_bounds: [1, 1, inf] maximize: true"
      " objective { coefficients: [1] term_starts: [0, 1] variables: [2] }"
      " constraints { x_columns: [0, 1] t { columns: [2] coefficients: [1] } function {"
      "   num_variables: 2 d_optimal { dimension: 2 regularization: 1 columns: [2, 0, 0, 3] } } } }"
      " point: [1, 1, 0]");
  for (const double t : {0.0, std::log(5 * 10) + 1e-11, 9.0}) {
    request.set_point(2, t);
    EXPECT_NEAR(AskJudge(request).solution().objective(), std::log(5 * 10), 1e-12);
  }
  EXPECT_EQ(VerdictOn(request.model(), 4, 4 + 2e-7), v1::VERDICT_OPTIMAL);
  EXPECT_EQ(VerdictOn(request.model(), 4, 4 + 1e-5), v1::VERDICT_OPEN);
}

TEST(Judge, HoldsWholeNumbersAndPricesToTheLastDigit) {
  for (const double step : {1.0, 0.01}) {
    const v1::Model model =
        TriangularQubo(30, [&](int i, int j) { return (1e10 * (i + 1) + 7 * j + 1) * step; });
    const double value = 4e11 * step;
    EXPECT_EQ(VerdictOn(model, value, value - 0.9 * step), v1::VERDICT_OPTIMAL);
    EXPECT_EQ(VerdictOn(model, value, value - step), v1::VERDICT_OPEN);
    EXPECT_EQ(VerdictOn(model, value, value + step), v1::VERDICT_CONTRADICTION);
    EXPECT_EQ(VerdictOn(model, value, -kEndless), v1::VERDICT_OPEN);
    EXPECT_EQ(VerdictOn(model, value, kEndless), v1::VERDICT_CONTRADICTION);
  }
}

TEST(Judge, FindsTheGridOfAnObjectiveThatIsInARow) {
  v1::Model model =
      WithObjectiveInARow(TriangularQubo(5, [](int i, int j) { return 2 * (i - 3 * j); }));
  model.mutable_polynomial_rows(0)->set_upper(0.5);
  EXPECT_EQ(VerdictOn(model, -6.5, -8.4), v1::VERDICT_OPTIMAL);
  EXPECT_EQ(VerdictOn(model, -6.5, -8.5), v1::VERDICT_OPEN);
  // z has slack, and then z has a bound that it may stop at.
  EXPECT_EQ(VerdictOn(model, -6.3, -6.5), v1::VERDICT_OPEN);
  model.set_lower_bounds(5, -7);
  EXPECT_EQ(VerdictOn(model, -6.5, -7), v1::VERDICT_OPEN);
}

TEST(Judge, AsksOfMeasuredDataWhatItCanMeetAtAnyScale) {
  for (const double scale : {1e-9, 1.0, 1e9}) {
    // None, one and most of the coefficients are what rounding has left of a zero.
    for (const int tiny : {0, 1, 1500}) {
      std::mt19937 random(1);
      int count = 0;
      const v1::Model plain = TriangularQubo(60, [&](int, int) {
        return std::normal_distribution(0.0, count++ < tiny ? 1e-13 * scale : scale)(random);
      });
      for (const v1::Model& model : {plain, WithObjectiveInARow(plain)}) {
        SCOPED_TRACE(::testing::Message() << scale << " " << tiny << " " << (&model != &plain));
        EXPECT_EQ(VerdictOn(model, 0, -1e-10 * scale), v1::VERDICT_OPTIMAL);
        EXPECT_EQ(VerdictOn(model, 0, -1e-6 * scale), v1::VERDICT_OPEN);
        EXPECT_EQ(VerdictOn(model, 0, 1e-4 * scale), v1::VERDICT_CONTRADICTION);
      }
    }
  }
}

TEST(Judge, CountsCostsThatAPenaltyHidesInEachCoefficient) {
  for (const double cost : {1e-6, 1.0}) {
    // penalty * (the weighted sum - 10)^2, without its constant.
    for (const int weights : {1, 5}) {
      std::mt19937 random(2);
      const double penalty = 1e9 * cost;
      const v1::Model plain = TriangularQubo(30, [&](int i, int j) {
        const double a = 1 + i % weights;
        const double b = 1 + j % weights;
        return penalty * (i == j ? a * a - 20 * a : 2 * a * b) +
               std::normal_distribution(0.0, cost)(random);
      });
      for (const v1::Model& model : {plain, WithObjectiveInARow(plain)}) {
        const double value = -100 * penalty;
        EXPECT_EQ(VerdictOn(model, value, value - 0.01 * cost), v1::VERDICT_OPEN);
        EXPECT_EQ(VerdictOn(model, value, value), v1::VERDICT_OPTIMAL);
      }
    }
  }
}

TEST(Judge, AcceptsTheGapsThatAreGiven) {
  v1::JudgeRequest request =
      JudgeRequestOf(kPricedModel + std::string(" best_value: 5 bound: 5.3"));
  EXPECT_EQ(AskJudge(request).verdict(), v1::VERDICT_OPEN);
  request.set_relative_gap(0.07);
  EXPECT_EQ(AskJudge(request).verdict(), v1::VERDICT_OPTIMAL);
  request.set_relative_gap(0.05);
  request.set_absolute_gap(0.29);
  EXPECT_EQ(AskJudge(request).verdict(), v1::VERDICT_OPEN);
  EXPECT_EQ(AskJudge(request).allowed_gap(), 0.29);
}

TEST(Judge, AgreesWithASearchThatHasFinished) {
  for (uint32_t seed = 0; seed < 30; ++seed) {
    std::mt19937 random(seed);
    const double scale = std::pow(1e4, static_cast<int>(seed % 5) - 2);
    v1::BoundRequest request;
    *request.mutable_model() = TriangularQubo(12, [&](int i, int j) {
      return i == 1 && j == 0 ? 1e-13 * scale : std::normal_distribution(0.0, scale)(random);
    });
    if (seed % 2 == 0) *request.mutable_model() = WithObjectiveInARow(request.model());
    Engine engine;
    v1::BoundResponse reply;
    while (!reply.advice().finished()) {
      reply.Clear();
      ASSERT_EQ(engine.Bound(request, {}, reply), absl::OkStatus());
      request.set_state(reply.state());
      if (reply.has_solution()) request.set_best_value(reply.solution().objective());
    }
    EXPECT_EQ(VerdictOn(request.model(), request.best_value(), reply.bound()), v1::VERDICT_OPTIMAL)
        << seed;
  }
}

TEST(Judge, KnowsAModelByItsIdAndNamesWhatIsWrongWithARequest) {
  Engine engine;
  const v1::JudgeRequest whole = JudgeRequestOf(kPricedModel);
  v1::JudgeResponse response;
  const auto failure = [&](const std::string& text) {
    v1::JudgeRequest request = JudgeRequestOf(text);
    request.set_model_id(response.model_id());
    v1::JudgeResponse ignored;
    return engine.Judge(request, ignored);
  };
  EXPECT_TRUE(absl::IsNotFound(failure("")));
  ASSERT_EQ(engine.Judge(whole, response), absl::OkStatus());
  EXPECT_EQ(response.model_id(), Engine().RegisterModel(whole.model()).value());
  EXPECT_EQ(failure("point: [0, 0, 0]"), absl::OkStatus());
  for (const std::string text :
       {"point: [0]", "point: [0, nan, 0]", "bound: nan", "best_value: inf", "absolute_gap: -1",
        "continuous_tolerance: 0.1"}) {
    EXPECT_THAT(failure(text).ToString(),
                HasSubstr("INVALID_ARGUMENT: " + text.substr(0, text.find(':'))));
  }
}

}  // namespace
}  // namespace cornercut::server
