// What carries over from one slice to the next, and the advice that comes with it.

#include <gtest/gtest.h>

#include <atomic>

#include "core/model/bound_cut.h"
#include "core/search/pacing.h"
#include "core/search/slice.h"
#include "tests/core/bounds/written_model.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

// Far more than a slice can finish.
testing::ExactModel LargeGraph(bool with_row) {
  testing::ExactModel exact = testing::DenseGraph(130, 1);
  if (with_row) exact.rows.push_back({{{{1, {0}}, {1, {1}}, {1, {2}}}, 0}, std::nullopt, 2});
  return exact;
}

BoundResult ShortSlice(const PreparedModel& model, BoundTask task, const Control& control = {}) {
  SearchCache cache(1 << 20);
  task.most_seconds = 0.05;
  return BoundModel(model, task, cache, control);
}

TEST(BoundSlices, ADenseGraphKeepsTheServerAtWorkAndItsBoundNeverRises) {
  const PreparedModel model(Write(LargeGraph(false), testing::Form::kPolynomials));
  BoundResult last = ShortSlice(model, {});
  EXPECT_FALSE(last.solution.empty());
  for (int slice = 0; slice < 3; ++slice) {
    BoundTask task;
    task.state = last.state;
    BoundResult next = ShortSlice(model, task);
    EXPECT_FALSE(next.advice.finished);
    EXPECT_EQ(next.advice.pause_seconds, 0);
    EXPECT_TRUE(next.advice.omit_separation);
    EXPECT_LE(next.bound.value_or(kInfinite), last.bound.value_or(0));
    last = std::move(next);
  }
}

TEST(BoundSlices, TheSolverGetsMostOfTheTimeUntilItsBoundProvesWeak) {
  const PreparedModel model(Write(LargeGraph(true), testing::Form::kPolynomials));
  const std::string state = ShortSlice(model, {}).state;
  ByteReader in(state);
  BoundHistory history = BoundHistory::Read(in);
  history.server_seconds = 5;
  ByteWriter out;
  history.Write(out);
  const std::string bytes = std::move(out).bytes().append(in.rest());
  const double best = history.best_value;
  BoundTask task;
  task.state = bytes;
  task.solver_bound = best + 1;
  const BoundAdvice behind = ShortSlice(model, task).advice;
  task.solver_bound = 1e3 * best;
  const BoundAdvice ahead = ShortSlice(model, task).advice;
  EXPECT_GT(behind.pause_seconds, 1);
  EXPECT_FALSE(behind.as_row);
  EXPECT_LT(ahead.pause_seconds, 0.2);
  EXPECT_TRUE(ahead.as_row);
}

TEST(BoundSlices, ACancelledSliceLeavesItsNodeOpen) {
  const PreparedModel model(Write(LargeGraph(false), testing::Form::kPolynomials));
  const double known = ShortSlice(model, {}).solution_value;
  const std::atomic<bool> cancelled = true;
  const BoundResult result = ShortSlice(model, {}, {.cancelled = &cancelled});
  EXPECT_GE(result.bound.value_or(0), known);
  EXPECT_EQ(result.open_nodes, 1);
}

TEST(BoundSlices, TooLittleMemoryLeavesThePlainBoundAndASolution) {
  const PreparedModel model(Write(LargeGraph(false), testing::Form::kPolynomials));
  BoundTask task;
  task.most_bytes = 100'000;
  const BoundResult result = ShortSlice(model, task);
  EXPECT_EQ(result.method, BoundMethod::kNone);
  EXPECT_LE(result.bound.value_or(kInfinite), 130 * 129);
  EXPECT_FALSE(result.solution.empty());
  task.method = BoundMethod::kSemidefinite;
  EXPECT_FALSE(ShortSlice(model, task).bound.has_value());
}

TEST(BoundSlices, ALinearModelIsLeftToTheSolver) {
  testing::ExactModel exact;
  exact.binaries = 2;
  exact.objective.terms = {{3, {0}}, {-2, {1}}, {7, {}}};
  exact.maximize = false;
  const PreparedModel model(Write(exact, testing::Form::kPolynomials));
  const BoundResult result = ShortSlice(model, {});
  EXPECT_TRUE(result.advice.finished);
  EXPECT_FALSE(result.bound.has_value() || result.advice.ask_at_nodes);

  const Row cut = BoundCut(model.reduction().model(), 5).value_or(Row());
  ASSERT_EQ(cut.entries.size(), 2);
  EXPECT_EQ(cut.entries[0].value, 3);
  EXPECT_EQ(cut.entries[1].value, -2);
  EXPECT_EQ(cut.lower_bound, -2);
}

}  // namespace
}  // namespace cornercut::core
