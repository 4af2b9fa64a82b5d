// What carries over from one slice to the next, and the advice that comes with it.

#include <gtest/gtest.h>

#include <algorithm>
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

TEST(BoundSlices, TheBoundOnADenseGraphNeverRises) {
  const PreparedModel model(Write(LargeGraph(false), testing::Form::kPolynomials));
  BoundResult last = ShortSlice(model, {});
  EXPECT_FALSE(last.solution.empty());
  for (int slice = 0; slice < 3; ++slice) {
    BoundTask task;
    task.state = last.state;
    BoundResult next = ShortSlice(model, task);
    EXPECT_FALSE(next.advice.finished);
    EXPECT_TRUE(next.advice.omit_separation);
    EXPECT_LE(next.bound.value_or(kInfinite), last.bound.value_or(0));
    last = std::move(next);
  }
}

struct Race {
  double server_gap = 1;
  double server_seconds_left = 0;
  // At the solver's start, and what it takes off in a second.
  double solver_gap = 100;
  double solver_pace = 0;
};

// The history after turns that follow the advice, until one side ends or 10 s have passed.
BoundHistory TakeTurns(const Race& race) {
  static const PreparedModel model(Write(LargeGraph(true), testing::Form::kPolynomials));
  BoundHistory history;
  while (history.server_seconds + history.solver_seconds < 10) {
    const double gap = race.solver_gap - race.solver_pace * history.solver_seconds;
    if (gap <= 0 || history.server_seconds >= race.server_seconds_left) break;
    Pacing pacing(model, /*has_method=*/true, history);
    history.server_seconds += pacing.SliceSeconds();
    ++history.slices;
    history.seconds_left = std::max(race.server_seconds_left - history.server_seconds, 0.0);
    Standing standing = {.bound = race.server_gap, .best_value = 0, .solver_bound = std::nullopt};
    if (history.solver_seconds > 0) standing.solver_bound = gap;
    history.solver_seconds += pacing.AfterSlice(standing, /*finished=*/false).pause_seconds;
  }
  return history;
}

TEST(Pacing, TheServerKeepsToASmallShareUnlessItWillFinishFirst) {
  for (const Race& race : {Race{.server_gap = 110, .server_seconds_left = 20},
                           Race{.server_gap = 90, .server_seconds_left = 1e6},
                           Race{.server_seconds_left = 1e6, .solver_pace = 100},
                           Race{.server_seconds_left = 3, .solver_pace = 1000}}) {
    const BoundHistory history = TakeTurns(race);
    EXPECT_LE(history.server_seconds, 0.2 + history.solver_seconds / 3);
    EXPECT_GE(history.server_seconds, history.solver_seconds / 5);
    EXPECT_FALSE(history.ahead);
  }
}

TEST(Pacing, TheServerGetsMostOfTheTimeWhileItWillFinishFirst) {
  for (const double seconds : {0.4, 3.0, 8.0}) {
    const BoundHistory history = TakeTurns({.server_seconds_left = seconds, .solver_pace = 0.1});
    EXPECT_GE(history.server_seconds, seconds);
    EXPECT_LE(history.solver_seconds, std::min(0.3 + seconds / 2, 1.5 + seconds / 6));
    EXPECT_EQ(history.ahead, seconds > 6);
  }
}

TEST(Pacing, AServerThatIsNearlyDoneHardlyPauses) {
  const PreparedModel model(Write(LargeGraph(true), testing::Form::kPolynomials));
  const auto pause = [&](double seconds_left) {
    BoundHistory history = {
        .slices = 9, .server_seconds = 2, .solver_seconds = 0.3, .seconds_left = seconds_left};
    const Standing standing = {.bound = 1, .best_value = 0, .solver_bound = 100};
    return Pacing(model, /*has_method=*/true, history).AfterSlice(standing, false).pause_seconds;
  };
  EXPECT_EQ(pause(3), 0);
  EXPECT_GT(pause(5), 0.3);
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
