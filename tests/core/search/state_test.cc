// A search gives the same whatever the clock does, and its state can be stored, split and merged.

#include <gtest/gtest.h>

#include <deque>

#include "core/search/search.h"
#include "tests/core/search/exact_search.h"
#include "tests/core/search/search_checks.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

using testing::ExactModel;

// Each takes some dozens of steps, by methods that pause and by heuristics.
std::vector<ExactModel> ModelsOfManySteps() {
  std::mt19937_64 random(5);
  if (kSlowdown > 1) return {testing::DenseGraph(24, 1)};
  return {testing::DenseGraph(70, 1),
          PlantedModel(testing::Planting::kStrip, 0, random),
          PlantedModel(testing::Planting::kAssignment, 0, random),
          PlantedModel(testing::Planting::kSeveralParts, 0, random),
          RandomModel(testing::Shape::kLayout, 100, random),
          RandomModel(testing::Shape::kChoices, 70, random),
          RandomModel(testing::Shape::kMixed, 30, random),
          RandomModel(testing::Shape::kDesign, 30, random)};
}

TEST(SearchState, SlicesOfAnyLengthVisitTheSameNodes) {
  for (const ExactModel& exact : ModelsOfManySteps()) {
    const PreparedModel model(Write(exact, testing::Form::kPolynomials));
    std::vector<Ending> endings;
    for (const double seconds : {kOneStep, 0.01, 100.0}) {
      BoundTask task;
      task.most_seconds = seconds;
      // On a machine that stalls, the only step of a slice would be cut short and kept.
      task.overrun_seconds = 100;
      endings.push_back(RunSlices(model, task, 1'000'000, /*cold=*/false, [](auto&) {}));
      EXPECT_EQ(endings.back().nodes, endings[0].nodes);
      EXPECT_EQ(endings.back().solution, endings[0].solution);
      EXPECT_EQ(endings.back().last.bound, endings[0].last.bound);
    }
  }
}

// Runs a part's steps. Before each, one is cut short after `cut_after` seconds and dropped.
std::string StateAfterSteps(const PreparedModel& model, std::optional<double> cut_after) {
  SearchState state(model);
  const SearchOptions options;
  const ModelReferee referee(model, {}, /*forbid_solutions=*/false);
  PartSearch part(model, 0, options, referee, state);
  Bench bench;
  for (int steps = 0; steps < 60 && !part.finished(); ++steps) {
    for (const bool dropped : {true, false}) {
      if (dropped && !cut_after.has_value()) continue;
      const Control control = {.deadline = DeadlineAfter(Clock::now(), dropped ? *cut_after : 0)};
      const std::unique_ptr<Step> step = part.Begin();
      Findings findings = part.findings();
      Meter meter(control, step->budget());
      step->Run(bench, findings, meter);
      dropped ? part.Abandon(*step) : part.Commit(*step, findings, meter.spent());
    }
  }
  return state.Serialize();
}

TEST(SearchState, ADroppedStepLeavesNoTrace) {
  for (const ExactModel& exact : ModelsOfManySteps()) {
    const PreparedModel model(Write(exact, testing::Form::kPolynomials));
    if (model.parts().size() != 1) continue;
    const std::string undisturbed = StateAfterSteps(model, std::nullopt);
    for (const double seconds : {1e-4, 3e-3})
      EXPECT_TRUE(StateAfterSteps(model, seconds) == undisturbed);
  }
}

void TakeSteps(const PreparedModel& model, const SearchOptions& options, int steps,
               SearchState& state) {
  for (; steps > 0; --steps) Search(model, options, state).Run(Clock::now());
}

SearchState ThroughBytes(const SearchState& state, const PreparedModel& model) {
  return SearchState::Parse(state.Serialize(), model).value_or(SearchState(model));
}

TEST(SearchState, SurvivesTheTripWithItsSolutionAndIsRefusedIfCutShort) {
  const PreparedModel model(Write(testing::DenseGraph(40, 2), testing::Form::kPolynomials));
  SearchOptions options;
  options.method = BoundMethod::kElimination;
  SearchState state(model);
  TakeSteps(model, options, 12, state);
  SearchState read = ThroughBytes(state, model);
  const Search before(model, options, state);
  const Search after(model, options, read);
  EXPECT_FALSE(after.finished());
  EXPECT_EQ(after.Bound(), before.Bound());
  EXPECT_EQ(after.Solution().value_or(ModelSolution()).value, before.Value());
  const std::string bytes = read.Serialize();
  EXPECT_EQ(ThroughBytes(read, model).Serialize(), bytes);
  for (size_t size = 0; size < bytes.size(); ++size)
    EXPECT_FALSE(SearchState::Parse(bytes.substr(0, size), model).has_value());
}

TEST(SearchState, ALongListOfDecisionsIsWrittenOnce) {
  std::vector<Decisions> path(200'000 / kSlowdown);
  ByteWriter out;
  Decisions::Writer writer;
  for (size_t depth = 1; depth < path.size(); ++depth) {
    path[depth] = path[depth - 1].Then(Literals{LiteralOf(static_cast<int32_t>(depth))});
    writer.Write(path[depth], out);
  }
  const std::string bytes = std::move(out).bytes();
  EXPECT_LT(bytes.size(), 10 * path.size());
  ByteReader in(bytes);
  Decisions::Reader reader;
  Decisions last;
  while (!in.rest().empty()) last = reader.Read(static_cast<int32_t>(path.size()), in);
  EXPECT_EQ(last.size(), path.size() - 1);
}

TEST(SearchState, OpenNodesKeepWithinTheMemory) {
  const PreparedModel model(Write(testing::DenseGraph(130, 1), testing::Form::kPolynomials));
  SearchOptions options;
  options.most_bytes = 4 << 20;
  options.thorough_root = false;
  options.method = BoundMethod::kSemidefinite;
  SearchState state(model);
  for (int step = 0; step < 100 / kSlowdown; ++step) {
    TakeSteps(model, options, 1, state);
    EXPECT_LE(state.ByteSize(), options.most_bytes / 2);
  }
  EXPECT_GT(state.parts[0].trees.back().account.steps, 0);
}

// Shares come back late, twice, or never.
TEST(SearchState, SharesAddUpToTheWholeSearch) {
  int merged = 0;
  for (int seed = 0; seed < 40 / kSlowdown && !::testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const ExactModel exact = RandomModel(testing::Shape::kKnapsack, 22, random);
    const testing::ExactOptimum optimum = SearchExactly(exact, 300'000);
    const PreparedModel model(Write(exact, testing::Form::kPolynomials));
    if (!optimum.known || !optimum.units.has_value() || model.parts().size() != 1) continue;
    const auto best = static_cast<double>(*optimum.units / powl(10, exact.objective.decimals));
    const auto size = static_cast<double>(exact.objective.Size());
    SearchOptions options;
    options.method = BoundMethod::kLinear;
    options.forbid_solutions = true;
    options.known_value = best - 0.003 * size;
    SearchState state(model);
    std::deque<SearchState> away;
    while (!away.empty() || !Search(model, options, state).finished()) {
      TakeSteps(model, options, 1, state);
      SearchState share = ThroughBytes(state.Lend(2, {true}, std::vector{0}, model), model);
      if (!share.parts[0].trees[0].absent) away.push_back(std::move(share));
      if (away.empty() || (away.size() < 3 && random() % 2 == 0)) continue;
      TakeSteps(model, options, 20, away[0]);
      EXPECT_GE(Search(model, options, away[0]).Bound(), best - 1e-14 * size);
      if (random() % 4 == 0) state.Recall({&away.back().loan, 1});
      state.Merge(ThroughBytes(away[0], model));
      state.Merge(away[0]);
      away.pop_front();
      ++merged;
      state = ThroughBytes(state, model);
    }
    EXPECT_NEAR(Search(model, options, state).Bound(), best, 1e-8 * size);
  }
  EXPECT_GE(merged, kSlowdown > 1 ? 0 : 100);
}

TEST(SearchState, AnotherReductionHasAnotherDescription) {
  const auto describe = [](uint64_t seed) {
    return PreparedModel(Write(testing::DenseGraph(20, seed), testing::Form::kPolynomials))
        .Describe();
  };
  EXPECT_EQ(describe(1), describe(1));
  EXPECT_NE(describe(1), describe(2));
}

}  // namespace
}  // namespace cornercut::core
