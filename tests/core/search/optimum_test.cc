// A search that runs to its end finds the optimum, and no bound on the way is below it.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "core/base/thread_executor.h"
#include "tests/core/search/exact_search.h"
#include "tests/core/search/search_checks.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

using testing::ExactModel;
using testing::Shape;

// With each method, in single steps that all start cold.
void ExpectEnumeratedOptimum(const ExactModel& exact, Model written, Executor* executor) {
  SCOPED_TRACE(ToText(exact));
  const bool exhaustive = written.exhaustive;
  const PreparedModel model(std::move(written));
  if (!model.searchable()) return;
  const std::optional<long double> best = BestValue(exact, std::vector<int>(exact.binaries, -1));
  for (const std::string_view method : MethodsOf(model)) {
    SCOPED_TRACE(method);
    BoundTask task;
    task.method_name = method;
    task.most_seconds = executor == nullptr ? kOneStep : 3e-4;
    const auto check = [&](const BoundResult& result) { ExpectValid(exact, best, result); };
    const auto [last, solution, found, nodes] =
        RunSlices(model, task, 1'000'000, true, check, executor);
    // The usual search may leave general integers to the solver.
    if (!exhaustive && std::ranges::any_of(exact.others, &ExactModel::Other::integer)) continue;
    if (!best.has_value()) {
      EXPECT_TRUE(!exact.others.empty() || !found.has_value());
      continue;
    }
    ASSERT_TRUE(found.has_value() && last.bound.has_value());
    const double sense = exact.maximize ? 1 : -1;
    // Data with many decimals count as measured, and are allowed a gap.
    const long double allowed = exact.others.empty()
                                    ? 1e-8L * exact.objective.Size() + 1e-5L * exact.dimension
                                    : 1e-5L * exact.objective.Size();
    EXPECT_GE(sense * found.value_or(0), *best - allowed);
    const double bound = model.reduction().optimality().Tighten(last.bound.value_or(0));
    EXPECT_LE(sense * (bound - found.value_or(0)), allowed + 1e-12L * std::abs(found.value_or(0)));
  }
}

TEST(SearchOptimum, SmallModelsOfEveryShape) {
  ThreadExecutor executor(3);
  const int seeds = FromEnvironment("CORNERCUT_BOUND_SEARCHES", 250 / kSlowdown);
  for (int seed = 0; seed < seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const auto shape = static_cast<Shape>(seed % testing::kShapes);
    const int binaries = shape == Shape::kMixed                                   ? 8
                         : shape == Shape::kDesign                                ? 11
                         : shape == Shape::kAssignment || shape == Shape::kLayout ? 16
                                                                                  : 13;
    const ExactModel exact = RandomModel(shape, binaries, random);
    ExpectEnumeratedOptimum(exact, InAnyForm(exact, random, /*exhaustive=*/seed % 3 == 0),
                            seed % 2 == 0 ? &executor : nullptr);
  }
}

// A failure above prints its model as these files have it.
TEST(SearchOptimum, ModelsThatOnceFailed) {
  int models = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(CORNERCUT_SOURCE_DIR "/tests/core/search/regressions")) {
    std::ostringstream text;
    text << std::ifstream(file.path()).rdbuf();
    const ExactModel exact = testing::FromText(text.str());
    ASSERT_EQ(ToText(exact), text.str());
    for (int form = 0; form < testing::kForms; ++form) {
      Model written = Write(exact, static_cast<testing::Form>(form));
      written.exhaustive = true;
      ExpectEnumeratedOptimum(exact, std::move(written), nullptr);
    }
    ++models;
  }
  EXPECT_GE(models, 3);
}

// `best` is in the sense of a maximum, and `unit` the least difference between two values. With
// solutions forbidden and a cutoff just below the optimum, only the tree can reach it, so a node
// that is wrongly closed shows in the bound. Returns whether the search ended.
bool ExpectOptimum(const ExactModel& exact, const PreparedModel& model, BoundTask task,
                   std::optional<long double> best, int most_slices, bool cold,
                   Executor* executor = nullptr) {
  const double sense = exact.maximize ? 1 : -1;
  const double unit = exact.objective.Real(1);
  if (task.forbid_solutions && best.has_value())
    task.best_value = sense * (static_cast<double>(*best) - 2 * unit);
  const auto check = [&](const BoundResult& result) { ExpectValid(exact, best, result); };
  const Ending ending = RunSlices(model, task, most_slices, cold, check, executor);
  const auto has_method = [&](const std::unique_ptr<const PreparedPart>& part) {
    return std::ranges::any_of(part->methods, [&](const std::unique_ptr<Method>& method) {
      return (task.method_name.empty() || method->name() == task.method_name) &&
             method->cost().workspace_bytes <= task.most_bytes;
    });
  };
  if (!ending.last.advice.finished || !model.searchable() ||
      !std::ranges::all_of(model.Unshrunk().parts(), has_method))
    return false;
  EXPECT_EQ(ending.value.has_value(), best.has_value() && !task.forbid_solutions);
  if (!best.has_value()) return true;
  const long double allowed = unit >= 1e-3 && exact.objective.Size() < 1e9 * unit
                                  ? unit / 2
                                  : 1e-8L * exact.objective.Size();
  EXPECT_LE(sense * ending.last.bound.value_or(0), *best + allowed);
  EXPECT_GE(sense * ending.value.value_or(sense * kInfinite), *best - allowed);
  return true;
}

TEST(SearchOptimum, MediumModelsInTinySlices) {
  const int first = FromEnvironment("CORNERCUT_BOUND_SEED", 0);
  const int seeds = FromEnvironment("CORNERCUT_MEDIUM_MODELS", 150 / kSlowdown);
  std::map<std::string_view, int> ended;
  for (int seed = first; seed < first + seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const ExactModel exact = testing::MediumModel(random);
    const testing::ExactOptimum optimum = SearchExactly(exact, 400'000 / kSlowdown);
    if (!optimum.known) continue;
    SCOPED_TRACE(ToText(exact));
    std::optional<long double> best;
    if (optimum.units.has_value()) best = *optimum.units / powl(10, exact.objective.decimals);
    const PreparedModel model(InAnyForm(exact, random, /*exhaustive=*/false));
    for (const std::string_view method : MethodsOf(model)) {
      SCOPED_TRACE(method);
      BoundTask task;
      task.method_name = method;
      task.most_seconds = kOneStep;
      task.forbid_solutions = random() % 2 == 0;
      // With little memory a tree goes depth first, and loses warm starts.
      if (random() % 3 == 0) task.most_bytes = 2 << 20;
      ended[method] += ExpectOptimum(exact, model, task, best, 250 / kSlowdown, random() % 2 == 0);
    }
  }
  if (kSlowdown > 1) return;
  ended.erase("service prices");
  // Every method but those for submodular functions, and all of them together.
  EXPECT_EQ(ended.size(), 13);
  for (const auto& [method, count] : ended) EXPECT_GT(count, seeds / 40) << method;
}

// These are large enough for visits to pause, and for the schedules of large nodes.
TEST(SearchOptimum, LargeModelsWithPlantedOptima) {
  constexpr int64_t kOptimum = 17;
  for (int seed = 0; seed < (kSlowdown > 1 ? 1 : 2) * testing::kPlantings; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const auto planting = static_cast<testing::Planting>(seed % testing::kPlantings);
    const ExactModel exact = PlantedModel(planting, kOptimum, random);
    const PreparedModel model(Write(exact, testing::Form::kPolynomials));
    EXPECT_GE(model.parts().size(), planting == testing::Planting::kSeveralParts ? 5 : 1);
    for (const std::string_view method : MethodsOf(model)) {
      SCOPED_TRACE(method);
      BoundTask task;
      task.method_name = method;
      task.most_seconds = kOneStep;
      // Each part needs a solution of its own for a cutoff.
      task.forbid_solutions = seed >= testing::kPlantings && model.parts().size() == 1;
      const bool must_end = method.empty() && !task.forbid_solutions && kSlowdown == 1;
      const int slices = must_end ? 100'000 : kSlowdown > 1 ? 4 : 20;
      EXPECT_GE(ExpectOptimum(exact, model, task, -kOptimum, slices, /*cold=*/false), must_end);
    }
  }
}

// With room to record only a few variables, each sweep leaves one child.
TEST(SearchOptimum, ASweepWithLittleMemoryFindsItsSolutionInSeveralPasses) {
  if (kSlowdown > 1) return;
  std::mt19937_64 random(3);
  const ExactModel exact = PlantedModel(testing::Planting::kStrip, 17, random);
  const PreparedModel model(Write(exact, testing::Form::kPolynomials));
  ASSERT_EQ(model.Unshrunk().parts().size(), 1);
  ASSERT_TRUE(MethodsOf(model).contains("sweep"));
  BoundTask task;
  task.method_name = "sweep";
  task.no_local_search = true;
  for (const std::unique_ptr<Method>& method : model.Unshrunk().parts()[0]->methods) {
    if (method->name() == task.method_name) task.most_bytes = 2 * method->cost().workspace_bytes;
  }
  const Ending ending = RunSlices(model, task, 100, /*cold=*/false, [](auto&) {});
  EXPECT_EQ(ending.value, 17);
  EXPECT_EQ(ending.last.bound, 17);
  EXPECT_GT(ending.nodes, 3);
}

TEST(ParallelSearch, EndsAtTheOptimum) {
  ThreadExecutor executor(4);
  int ended = 0;
  for (int seed = 1000; ended < 8 && seed < 1100; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const ExactModel exact = testing::MediumModel(random);
    const testing::ExactOptimum optimum = SearchExactly(exact, 20'000);
    if (!optimum.known || !optimum.units.has_value()) continue;
    const long double best = *optimum.units / powl(10, exact.objective.decimals);
    const PreparedModel model(InAnyForm(exact, random, /*exhaustive=*/false));
    BoundTask task;
    task.most_seconds = 0.005 * kSlowdown;
    task.forbid_solutions = seed % 2 == 0;
    ended += ExpectOptimum(exact, model, task, best, 20, seed % 3 == 0, &executor);
  }
  EXPECT_EQ(ended, 8);
}

}  // namespace
}  // namespace cornercut::core
