// `solve` with bounds from the engine, and from engines that do only a part of the work.

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

// The embedded engine, with its bounds' replies changed on their way.
class EditedEngine final : public WithoutBounds {
 public:
  using Edit = std::function<void(size_t earlier_requests, v1::BoundResponse& reply)>;

  explicit EditedEngine(Edit edit) : WithoutBounds(Embedded()), edit_(std::move(edit)) {}

  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    return engine_->RegisterModel(model, timeout_seconds, structure);
  }

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    absl::StatusOr<v1::BoundResponse> reply = engine_->Bound(request, cancelled);
    if (reply.ok()) edit_(requests.size(), *reply);
    requests.push_back(request);
    return reply;
  }

  std::vector<v1::BoundRequest> requests;

 private:
  const std::shared_ptr<Client> engine_ = Embedded();
  const Edit edit_;
};

TEST(EngineSearch, SolvesSmallProblemsWithNoSolver) {
  int by_engine = 0;
  for (uint32_t seed = 0; seed < 45; ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    const Problem problem =
        RandomProblem(static_cast<ProblemKind>(seed % 3), 8, seed % 2 == 0, seed);
    const std::optional<double> optimum = Enumerate(problem).optimum;
    const SolveResult result =
        SolveOrFail(problem, {.cuts = seed % 5 == 0 ? "bound" : "auto"}, {}, Embedded());
    ASSERT_EQ(result.status, optimum ? SolveStatus::kOptimal : SolveStatus::kInfeasible);
    EXPECT_NEAR(result.objective.value_or(0), optimum.value_or(0), 1e-6);
    by_engine += result.method != "branch_and_cut";
  }
  EXPECT_GT(by_engine, 40);
}

class PartialEngine : public ::testing::TestWithParam<const char*> {
 protected:
  static SolveResult SolveWith(const Problem& problem,
                               const std::shared_ptr<EditedEngine>& engine) {
    // One cut leaves the solver a tree to search.
    SeparatorOptions options = {.max_root_rounds = 1, .max_node_rounds = 0};
    options.cuts.set_max_cuts(1);
    SolveResult result =
        SolveOrFail(problem, {.solver = GetParam(), .solver_cuts = false, .local_search = false},
                    options, engine);
    EXPECT_FALSE(engine->requests.empty());
    EXPECT_EQ(result.status, SolveStatus::kOptimal);
    EXPECT_NEAR(result.objective.value_or(0), Enumerate(problem).optimum.value(), 1e-6);
    return result;
  }

  const Problem graph_ = RandomProblem(ProblemKind::kMaxCut, 11, false, 3);
};

TEST_P(PartialEngine, IsAskedAgainAfterItsPause) {
  const auto engine = std::make_shared<EditedEngine>([](size_t earlier, v1::BoundResponse& reply) {
    if (earlier > 0) return;
    reply.Clear();
    reply.mutable_advice()->set_pause_seconds(1e-4);
  });
  EXPECT_NE(SolveWith(graph_, engine).method, "branch_and_cut");
  ASSERT_GE(engine->requests.size(), 2U);
  EXPECT_GT(engine->requests[1].solver_seconds(), 0);
}

TEST_P(PartialEngine, LeavesTheProofToTheSolver) {
  const auto engine = std::make_shared<EditedEngine>(
      [](size_t, v1::BoundResponse& reply) { reply.set_bound(reply.bound() + 100); });
  EXPECT_EQ(SolveWith(graph_, engine).method, "branch_and_cut");
}

TEST_P(PartialEngine, HasItsSolutionsChecked) {
  Problem problem = graph_;
  problem.constraints.push_back({"", {{1, {0}}, {1, {1}}, {1, {2}}}, 3, kInfinity});
  SolveWith(problem, std::make_shared<EditedEngine>([](size_t, v1::BoundResponse& reply) {
              if (!reply.has_solution()) return;
              reply.mutable_solution()->set_values(0, 0);
              reply.mutable_solution()->set_objective(1e6);
            }));
}

INSTANTIATE_TEST_SUITE_P(Solvers, PartialEngine, ::testing::Values("cbc", "glpk"));

TEST(EngineSearch, ABoundThatASolutionBeatsIsAnError) {
  for (const ProblemKind kind : {ProblemKind::kMaxCut, ProblemKind::kDesign}) {
    const Problem problem = RandomProblem(kind, 9, false, 3);
    const double optimum = Enumerate(problem).optimum.value();
    const auto too_tight = [&](size_t, v1::BoundResponse& reply) { reply.set_bound(optimum - 1); };
    const auto infeasible = [](size_t, v1::BoundResponse& reply) { reply.set_infeasible(true); };
    for (const auto& edit : std::vector<EditedEngine::Edit>{too_tight, infeasible}) {
      const SolveResult result = SolveOrFail(problem, {}, {}, std::make_shared<EditedEngine>(edit));
      EXPECT_EQ(result.status, SolveStatus::kFailed);
      EXPECT_NE(result.cause.find("beats the bound"), std::string::npos);
      EXPECT_NEAR(result.objective.value_or(0), optimum, 1e-6);
      EXPECT_EQ(result.bound, std::nullopt);
    }
  }
}

TEST(EngineSearch, KeepsTimeBackUntilThereIsASolution) {
  const auto engine = std::make_shared<EditedEngine>([](size_t, v1::BoundResponse&) {});
  SolveOrFail(RandomProblem(ProblemKind::kMaxCut, 8, false, 3), {}, {}, engine, 1000);
  ASSERT_FALSE(engine->requests.empty());
  EXPECT_GT(engine->requests[0].timeout_seconds(), 0);
  EXPECT_LE(engine->requests[0].timeout_seconds(), 800);
}

TEST(EngineSearch, PassesTheFlagsOnAndMeasuresTheRootAgainstTheFirstLp) {
  const Problem problem = RandomProblem(ProblemKind::kMaxCut, 12, false, 3);
  const auto engine = std::make_shared<EditedEngine>([](size_t, v1::BoundResponse&) {});
  const SolveResult result = SolveOrFail(
      problem, {.root_only = true, .gap = 1e-5, .absolute_gap = 1e-3, .threads = 2}, {}, engine);
  ASSERT_FALSE(engine->requests.empty());
  const v1::BoundOptions& options = engine->requests[0].options();
  EXPECT_TRUE(options.no_branching());
  EXPECT_EQ(options.relative_gap(), 1e-5);
  EXPECT_EQ(options.absolute_gap(), 1e-3);
  EXPECT_EQ(options.max_threads(), 2);
  EXPECT_EQ(result.first_lp_bound,
            SolveOrFail(problem, {.cuts = "none", .root_only = true}).first_lp_bound);
  EXPECT_LT(result.root_bound.value(), result.first_lp_bound.value());
}

}  // namespace
}  // namespace cornercut::solve
