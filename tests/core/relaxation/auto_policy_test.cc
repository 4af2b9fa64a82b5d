// What FAMILY_AUTO chooses, and when it backs off.

#include "core/relaxation/memory.h"
#include "tests/server/engine/requests.h"

namespace cornercut::server {
namespace {

// Sends the same point round after round, with the bounds that a test makes up.
class Rounds {
 public:
  explicit Rounds(v1::SeparateRequest request = TriangleRelaxation())
      : request_(std::move(request)) {}

  v1::SeparateResponse Next(double objective, double seconds = 0, int64_t node = 0) {
    v1::Progress& progress = *request_.mutable_relaxation()->mutable_progress();
    progress.set_objective(objective);
    progress.set_solver_seconds(seconds);
    progress.set_node(node);
    progress.set_depth(node == 0 ? 0 : 1);
    v1::SeparateResponse response = Answer(request_);
    progress.set_memory(response.advice().memory());
    return response;
  }

  // Lets the bound fall by `gain` a round. Returns the rounds until told to leave.
  int RoundsUntilLeaving(double objective, double gain, double seconds = 0) {
    int rounds = 0;
    while (rounds < 50 && !Next(objective -= gain, seconds).advice().leave_node()) ++rounds;
    return rounds;
  }

 private:
  v1::SeparateRequest request_;
};

v1::SeparateRequest WithoutProducts() {
  v1::SeparateRequest request = TriangleRelaxation();
  request.mutable_relaxation()->clear_products();
  return request;
}

TEST(Auto, PrefersCutsFromThePointAndFallsBackOnIntersectionCuts) {
  EXPECT_EQ(Answer(TriangleRelaxation()).rows(0).family(), v1::FAMILY_ODD_CYCLE);
  EXPECT_THAT(Answer(WithoutProducts()).rows(0).family(),
              ::testing::AnyOf(v1::FAMILY_ENVELOPE, v1::FAMILY_COVER, v1::FAMILY_SPLIT));
}

TEST(Auto, GoesOnWhileTheBoundMovesAndBacksOffWhenItStalls) {
  Rounds rounds;
  EXPECT_EQ(rounds.RoundsUntilLeaving(1000, 1), 50);
  EXPECT_LE(rounds.RoundsUntilLeaving(950, 1e-3), 5);
  EXPECT_EQ(rounds.Next(949.994).reason(), v1::REASON_BACKED_OFF);
}

TEST(Auto, BacksOffSoonerWhenTheLpGrowsSlow) {
  const auto rounds_at = [](double seconds) {
    Rounds rounds;
    rounds.Next(1000);
    rounds.Next(900, 1);
    return rounds.RoundsUntilLeaving(900, 0.5, seconds);
  };
  EXPECT_EQ(rounds_at(0.01), 50);
  EXPECT_LE(rounds_at(60), 3);
}

TEST(Auto, TurnsToIntersectionCutsIfNothingElseMovesTheBound) {
  Rounds rounds;
  EXPECT_EQ(rounds.Next(1000, 0).rows(0).family(), v1::FAMILY_ODD_CYCLE);
  EXPECT_NE(rounds.Next(1000 - 1e-9).rows(0).family(), v1::FAMILY_ODD_CYCLE);
  rounds.Next(900);
  EXPECT_EQ(rounds.RoundsUntilLeaving(900, 0.5), 50);
}

TEST(Auto, HasLessPatienceWithCutsThatHaveNeverMovedTheBound) {
  const auto flat_rounds = [](double first_objective) {
    Rounds rounds(With(TriangleRelaxation(), "options { families: FAMILY_ODD_CYCLE }"));
    rounds.Next(first_objective);
    return rounds.RoundsUntilLeaving(1000, 1e-9);
  };
  EXPECT_LT(flat_rounds(1000), 15);
  EXPECT_EQ(flat_rounds(1100), 50);
}

TEST(Auto, DropsIntersectionCutsThatDoNotPay) {
  Rounds rounds(WithoutProducts());
  EXPECT_FALSE(rounds.Next(1000).advice().omit_basis());
  EXPECT_FALSE(rounds.Next(900).advice().omit_basis());
  rounds.Next(899.95, 1);
  const v1::SeparateResponse response = rounds.Next(899.9, 1);
  EXPECT_TRUE(response.advice().omit_basis());
  EXPECT_EQ(response.rows_size(), 0);
}

TEST(Auto, SkipsMoreAndMoreNodesWhereCutsDoNotPay) {
  Rounds rounds;
  int32_t skipped = 0;
  for (int64_t node = 1; node <= 30; ++node) {
    rounds.Next(5, 0, node);
    const v1::Advice advice = rounds.Next(5, 0, node).advice();
    EXPECT_TRUE(advice.leave_node());
    EXPECT_GE(advice.skip_nodes(), skipped);
    skipped = advice.skip_nodes();
  }
  EXPECT_GT(skipped, 100);
}

TEST(Auto, SkipsNodesOfAConstantObjectiveEvenWithOneRoundEach) {
  Rounds rounds;
  for (int64_t node = 1; node < 30; ++node) rounds.Next(5, 0, node);
  EXPECT_GT(rounds.Next(5, 0, 30).advice().skip_nodes(), 100);
}

TEST(Auto, ANamedFamilyKeepsItsBasisAndEndsOnlyOnALongStall) {
  Rounds rounds(With(TriangleRelaxation(), "options { families: FAMILY_SPLIT }"));
  EXPECT_FALSE(rounds.Next(1000).advice().omit_basis());
  EXPECT_THAT(rounds.RoundsUntilLeaving(900, 1e-3),
              ::testing::AllOf(::testing::Ge(10), ::testing::Lt(50)));
}

TEST(Auto, LeavesANodeWhoseSolverDeclinedTheRows) {
  for (const char* options : {"", "options { families: FAMILY_ODD_CYCLE }"}) {
    Rounds rounds(With(TriangleRelaxation(), options));
    ASSERT_GT(rounds.Next(3).rows_size(), 0);
    const v1::SeparateResponse again = rounds.Next(3);
    EXPECT_EQ(again.reason(), v1::REASON_BACKED_OFF);
    EXPECT_TRUE(again.advice().leave_node());
    EXPECT_GT(rounds.Next(3, 0, /*node=*/1).rows_size(), 0);
  }
}

TEST(Auto, AnotherRootStartsAfresh) {
  Rounds rounds(WithoutProducts());
  for (const double objective : {1000.0, 900.0, 899.95, 899.9}) rounds.Next(objective, 1);
  EXPECT_EQ(rounds.Next(899, 0, /*node=*/1).rows_size(), 0);
  EXPECT_GT(rounds.Next(1000).rows_size(), 0);
}

// Adds log(1 + x7 + 3 x8) >= t9, on columns of its own that rows hold at (1/2, 1/2, 5).
v1::SeparateRequest BesideADesign(const v1::SeparateRequest& request) {
  return With(request, R"(relaxation {
      point: [0.5, 0.5, 5] lower_bounds: [0, 0, 0] upper_bounds: [1, 1, 5]
      constraints {
        function { num_variables: 2 d_optimal { dimension: 1 regularization: 1
                                                columns: [1, 1, 1, 1] column_counts: [1, 3] } }
        x_columns: [7, 8] t { columns: 9 coefficients: 1 } }
      basis { nonbasic_columns: 9 row_starts: [17, 18] row_columns: [7, 8] row_values: [2, 2]
              row_lower: [-inf, -inf] row_upper: [1, 1] } })");
}

TEST(Auto, ADesignChangesNothingForTheOtherConstraints) {
  const v1::SeparateResponse alone = Answer(WithoutProducts());
  ASSERT_GT(Rejected(alone, v1::REASON_PARALLEL), 0);
  const v1::SeparateResponse together = Answer(BesideADesign(WithoutProducts()));
  std::vector<std::vector<double>> others;
  for (const v1::Row& row : together.rows()) {
    EXPECT_EQ(row.columns(0) >= 7, row.family() == v1::FAMILY_GRADIENT);
    if (row.columns(0) < 7) others.push_back(Dense(row, 7));
  }
  EXPECT_GT(together.rows_size(), std::ssize(others));
  ASSERT_EQ(std::ssize(others), alone.rows_size());
  for (int k = 0; k < alone.rows_size(); ++k) EXPECT_THAT(others[k], Near(Dense(alone.rows(k), 7)));
  EXPECT_FALSE(together.advice().omit_basis());
}

TEST(Memory, KeepsEachFamilysPartEvenIfItIsUnknown) {
  const auto unknown = static_cast<core::Family>(200);
  core::Memory memory;
  memory.part(core::Family::kGradient) = {0.5, 0.25};
  memory.part(unknown) = {7};
  const std::string bytes = memory.Serialize();
  core::Memory parsed = core::Memory::Parse(bytes);
  EXPECT_THAT(parsed.part(core::Family::kGradient), ::testing::ElementsAre(0.5, 0.25));
  EXPECT_THAT(parsed.part(core::Family::kFlower), ::testing::IsEmpty());
  EXPECT_EQ(parsed.Serialize(), bytes);
  EXPECT_EQ(core::Memory::Parse(bytes.substr(0, bytes.size() - sizeof(double))).Serialize(),
            core::Memory().Serialize());
}

TEST(Auto, UnreadableMemoryCountsAsEmpty) {
  const std::string memory = Answer(TriangleRelaxation()).advice().memory();
  for (const std::string& bytes : {std::string("junk"), memory.substr(0, 20),
                                   memory.substr(0, 8) + std::string(memory.size() - 8, '\xff')}) {
    v1::SeparateRequest request = TriangleRelaxation();
    request.mutable_relaxation()->mutable_progress()->set_memory(bytes);
    EXPECT_EQ(Answer(request).advice().memory(), memory);
  }
}

}  // namespace
}  // namespace cornercut::server
