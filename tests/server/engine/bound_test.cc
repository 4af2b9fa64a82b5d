// The engine's side of a bound request: its rules, its cache and its reply.

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>
#include <gtest/gtest.h>

#include <atomic>
#include <cmath>
#include <functional>

#include "server/engine/engine.h"

namespace cornercut::server {
namespace {

// Minimise 1 - t, with t <= 2.5 y - x0, y = x0 x1 and x0 + x1 + x2 = 2. The optimum is -0.5.
v1::BoundRequest SmallBoundRequest() {
  v1::BoundRequest request;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(
      "model { lower_bounds: [0, 0, 0, 0, -inf] upper_bounds: [1, 1, 1, 1, inf]"
      " integer_columns: [0, 1, 2]"
      " objective { coefficients: [1, -1] term_starts: [0, 0, 1] variables: [4] }"
      " rows { starts: [0, 3, 6] columns: [3, 0, 4, 0, 1, 2] values: [2.5, -1, -1, 1, 1, 1]"
      "        lower: [0, 2] upper: [inf, 2] }"
      " products { columns: [3] factor_starts: [0, 2] factors: [0, 1] } }",
      &request));
  return request;
}

v1::BoundResponse AskForBound(Engine& engine, const v1::BoundRequest& request) {
  v1::BoundResponse response;
  EXPECT_EQ(engine.Bound(request, {}, response), absl::OkStatus());
  return response;
}

TEST(EngineBound, GivesTheBoundTheCutAndTheSolutionInTheModelsSense) {
  Engine engine;
  const v1::BoundResponse response = AskForBound(engine, SmallBoundRequest());
  EXPECT_TRUE(response.advice().finished());
  EXPECT_LE(response.bound(), -0.5);
  EXPECT_NEAR(response.bound(), -0.5, 1e-12);
  EXPECT_THAT(response.solution().values(), ::testing::ElementsAre(1, 1, 0, 1, 1.5));
  EXPECT_EQ(response.solution().objective(), -0.5);
  EXPECT_THAT(response.cut().columns(), ::testing::ElementsAre(4));
  EXPECT_THAT(response.cut().coefficients(), ::testing::ElementsAre(-1));
  EXPECT_NEAR(response.cut().lower_bound(), -1.5, 1e-12);
  EXPECT_FALSE(response.cut().local());
}

// Maximise 5 x0 x1 - 9 x0 + 2 t, with t <= 10 x0 x1 + 1 in [0, 1.5]. Without its own bound t
// could be 11.
TEST(EngineBound, AnExhaustiveSearchKeepsTheBoundOfEveryColumn) {
  v1::BoundRequest request;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      "model { lower_bounds: [0, 0, 0] upper_bounds: [1, 1, 1.5] integer_columns: [0, 1]"
      " maximize: true objective { coefficients: [5, -9, 2] term_starts: [0, 2, 3, 4]"
      "                            variables: [0, 1, 0, 2] }"
      " polynomial_rows { lower: -1 upper: inf"
      "   body { coefficients: [10, -1] term_starts: [0, 2, 3] variables: [0, 1, 2] } } }",
      &request));
  Engine engine;
  EXPECT_GT(AskForBound(engine, request).bound(), 3);
  request.mutable_model()->set_exhaustive(true);
  const v1::BoundResponse response = AskForBound(engine, request);
  EXPECT_TRUE(response.advice().finished());
  EXPECT_NEAR(response.bound(), 2, 1e-9);
  EXPECT_NEAR(response.solution().objective(), 2, 1e-9);
}

TEST(EngineBound, ANodeGetsALocalCutOrIsInfeasible) {
  Engine engine;
  v1::BoundRequest request = SmallBoundRequest();
  const auto fix_at_one = [&](int column) {
    request.mutable_node()->add_columns(column);
    request.mutable_node()->add_lower_bounds(1);
    request.mutable_node()->add_upper_bounds(1);
  };
  fix_at_one(2);
  const v1::BoundResponse response = AskForBound(engine, request);
  EXPECT_NEAR(response.bound(), 1, 1e-12);
  EXPECT_TRUE(response.cut().local());
  fix_at_one(3);
  EXPECT_TRUE(AskForBound(engine, request).infeasible());
}

TEST(EngineBound, AModelGoesByTheSameIdEverywhere) {
  Engine engine;
  Engine other;
  v1::BoundRequest request = SmallBoundRequest();
  const std::string id = engine.RegisterModel(request.model()).value();
  EXPECT_EQ(Engine().RegisterModel(request.model()).value(), id);
  request.set_model_id(id);
  EXPECT_TRUE(AskForBound(engine, request).has_solution());
  v1::BoundResponse response;
  EXPECT_TRUE(absl::IsNotFound(other.Bound(request, {}, response)));
}

TEST(EngineBound, ACancelledModelIsNotCached) {
  Engine engine;
  const std::atomic<bool> cancelled = true;
  const v1::BoundRequest request = SmallBoundRequest();
  EXPECT_TRUE(
      absl::IsCancelled(engine.RegisterModel(request.model(), {.cancelled = &cancelled}).status()));
  EXPECT_TRUE(AskForBound(engine, request).has_solution());
}

// A search that goes on does not report its solution again, and one that starts anew does.
TEST(EngineBound, DamagedStateAndAnotherModelsCountAsEmpty) {
  Engine engine;
  v1::BoundRequest request = SmallBoundRequest();
  const std::string state = AskForBound(engine, request).state();
  request.set_state(state);
  EXPECT_FALSE(AskForBound(engine, request).has_solution());
  for (size_t place = 0; place < state.size(); ++place) {
    request.set_state(state);
    (*request.mutable_state())[place] ^= 4;
    EXPECT_TRUE(AskForBound(engine, request).has_solution()) << place;
  }
  request.set_state(state);
  request.mutable_model()->mutable_rows()->set_values(0, 7);
  EXPECT_EQ(AskForBound(engine, request).bound(), -5);
}

TEST(EngineBound, BadInputIsNamed) {
  const auto expect = [](const char* message,
                         const std::function<void(v1::BoundRequest&, v1::Model&)>& spoil) {
    v1::BoundRequest request = SmallBoundRequest();
    spoil(request, *request.mutable_model());
    v1::BoundResponse response;
    const absl::Status status = Engine(Limits{.max_term_entries = 50}).Bound(request, {}, response);
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << message;
    EXPECT_THAT(std::string(status.message()), ::testing::HasSubstr(message));
  };
  using Request = v1::BoundRequest&;
  using Model = v1::Model&;
  expect("model and model_id are both missing", [](Request r, Model) { r.clear_model(); });
  expect("best_value is nan", [](Request r, Model) { r.set_best_value(NAN); });
  expect("options.absolute_gap is -1",
         [](Request r, Model) { r.mutable_options()->set_absolute_gap(-1); });
  expect("node.columns[0] is 5", [](Request r, Model) { r.mutable_node()->add_columns(5); });
  expect("node.lower_bounds", [](Request r, Model) { r.mutable_node()->add_columns(0); });
  expect("model.upper_bounds[0] is -1", [](Request, Model m) { m.set_upper_bounds(0, -1); });
  expect("model.rows.columns[1] is 9",
         [](Request, Model m) { m.mutable_rows()->set_columns(1, 9); });
  expect("model.rows.starts", [](Request, Model m) { m.mutable_rows()->add_starts(6); });
  expect("model.objective.variables[0] is column 4: a factor", [](Request, Model m) {
    m.mutable_objective()->add_variables(0);
    m.mutable_objective()->set_term_starts(2, 2);
  });
  expect("model.polynomial_rows[0].upper is nan",
         [](Request, Model m) { m.add_polynomial_rows()->set_upper(NAN); });
  expect("model.constraints[0].function is missing",
         [](Request, Model m) { m.add_constraints()->set_function_id("f"); });
  expect("server's limit of 50", [](Request, Model m) {
    for (int k = 0; k < 50; ++k) m.mutable_rows()->add_columns(0);
    m.mutable_rows()->mutable_values()->Resize(56, 0);
    m.mutable_rows()->set_starts(2, 56);
  });
}

}  // namespace
}  // namespace cornercut::server
