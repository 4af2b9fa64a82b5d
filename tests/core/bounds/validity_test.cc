// No bound is below the enumerated optimum, whatever the method, budget or best value, and a
// search that runs to its end finds that optimum.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <map>
#include <set>

#include "core/base/thread_executor.h"
#include "core/bounds/bounds.h"
#include "tests/core/bounds/written_model.h"

namespace cornercut::core {
namespace {

using testing::ExactModel;
using testing::Form;
using testing::Shape;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr int kSlowdown = 25;
#else
constexpr int kSlowdown = 1;
#endif

int FromEnvironment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::atoi(text);
}

std::set<BoundMethod> MethodsOf(const PreparedModel& model) {
  std::set<BoundMethod> kinds = {BoundMethod::kNone};
  for (const auto& method : model.methods()) kinds.insert(method->kind());
  return kinds;
}

Model InAnyForm(const ExactModel& exact, std::mt19937_64& random, bool exhaustive) {
  Model model = Write(exact, static_cast<Form>(random() % testing::kForms));
  model.exhaustive = exhaustive;
  return model;
}

// The reference's own rounding: its one division, or its logarithms.
long double Doubt(const ExactModel& exact, long double value) {
  return exact.design.empty() ? 2e-19L * fabsl(value) : 1e-13L;
}

void ExpectValid(const ExactModel& exact, std::optional<long double> best,
                 const BoundResult& result) {
  const double sense = exact.maximize ? 1 : -1;
  if (best.has_value()) {
    EXPECT_FALSE(result.infeasible);
    if (result.bound.has_value()) {
      EXPECT_GE(sense * *result.bound, *best - Doubt(exact, *best));
    }
  }
  if (result.solution.empty()) return;
  const std::optional<long double> value = ValueAt(exact, result.solution);
  ASSERT_TRUE(value.has_value());
  const long double reach = std::max(
      1.0,
      std::ranges::max(std::span(result.solution).first(exact.binaries + exact.others.size())));
  EXPECT_LE(sense * result.solution_value,
            value.value_or(0) + 1e-9L * (reach * exact.objective.Size() + exact.dimension * 100));
}

TEST(BoundValidity, NoNodeHasABoundBelowItsOptimum) {
  const int wanted = FromEnvironment("CORNERCUT_BOUND_NODES", 5000 / kSlowdown);
  std::map<BoundMethod, int> bounded;
  int nodes = 0;
  for (int seed = FromEnvironment("CORNERCUT_BOUND_SEED", 0); nodes < wanted && !HasFailure();
       ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const auto shape = static_cast<Shape>(seed % testing::kShapes);
    // Beyond 16 variables, elimination prices its long rows.
    const int binaries =
        random() % 8 == 0 ? 17 + random() % 9 : 2 + random() % (shape == Shape::kMixed ? 6 : 9);
    const ExactModel exact = RandomModel(shape, binaries, random);
    const PreparedModel model(InAnyForm(exact, random, /*exhaustive=*/seed % 3 == 0));
    WarmCache cache(1 << 20);
    std::vector<int> fixed(exact.binaries, -1);
    std::vector<int32_t> columns;
    std::vector<double> values;
    const auto fix = [&] {
      const auto column = static_cast<int32_t>(random() % exact.binaries);
      if (fixed[column] >= 0) return;
      fixed[column] = random() % (shape == Shape::kAssignment ? 12 : 2) == 0 ? 1 : 0;
      columns.push_back(column);
      values.push_back(fixed[column]);
    };
    // Each node lies below the last, and so starts warm.
    for (int depth = 0; depth < 3; ++depth, fix()) {
      while (exact.binaries - std::ssize(columns) > (shape == Shape::kMixed ? 7 : 10)) fix();
      const std::optional<long double> best = BestValue(exact, fixed);
      ++nodes;
      for (const BoundMethod method : MethodsOf(model)) {
        BoundTask task;
        if (!columns.empty()) task.node = {columns, values, values};
        task.method = method;
        task.no_branching = random() % 2 == 0;
        task.most_seconds = std::array{1e-9, 2e-5, 2e-4, 2e-3}[random() % 4];
        if (random() % 4 == 0) task.gaps = {0.1 * exact.objective.Real(100), 0.01};
        if (best.has_value() && random() % 3 != 0) {
          const double off =
              std::array{0.0, 0.0, -1.0, 1.0, -50.0}[random() % 5] * exact.objective.Real(1);
          task.best_value = (exact.maximize ? 1 : -1) * (static_cast<double>(*best) + off);
        }
        SCOPED_TRACE(static_cast<int>(method));
        const BoundResult result = BoundModel(model, task, cache, {});
        ExpectValid(exact, best, result);
        if (result.bound.has_value()) ++bounded[result.method];
      }
    }
  }
  for (const BoundMethod method : {BoundMethod::kSemidefinite, BoundMethod::kElimination,
                                   BoundMethod::kConcave, BoundMethod::kLinear}) {
    EXPECT_GT(bounded[method], wanted / 20) << static_cast<int>(method);
  }
}

// In short slices that each start cold, as if every one went to another replica.
TEST(BoundSearch, EndsAtTheOptimum) {
  ThreadExecutor executor(3);
  int searches = 0;
  const int seeds = FromEnvironment("CORNERCUT_BOUND_SEARCHES", 250 / kSlowdown);
  // Only the LP shows that this one's best leaves are infeasible.
  constexpr int kInfeasibleLeavesSeed = 656;
  // Every solution of these is lost if a bounded column is substituted, or a heavy row rounded.
  constexpr std::array kLossySeeds = {663, 2217};
  std::vector<std::pair<int, bool>> cases = {{kInfeasibleLeavesSeed, false}};
  for (const int seed : kLossySeeds) cases.emplace_back(seed, true);
  for (int seed = 0; seed < seeds; ++seed) {
    cases.emplace_back(seed, false);
    if (seed % 2 == 0) cases.emplace_back(seed, true);
  }
  for (const auto& [seed, exhaustive] : cases) {
    if (HasFailure()) break;
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const auto shape = static_cast<Shape>(seed % testing::kShapes);
    const int binaries = shape == Shape::kMixed        ? 8
                         : shape == Shape::kDesign     ? 11
                         : shape == Shape::kAssignment ? 16
                                                       : 13;
    const ExactModel exact = RandomModel(shape, binaries, random);
    const PreparedModel model(InAnyForm(exact, random, exhaustive));
    if (!model.searchable()) continue;
    const std::optional<long double> best = BestValue(exact, std::vector<int>(exact.binaries, -1));
    for (const BoundMethod method : MethodsOf(model)) {
      SCOPED_TRACE(static_cast<int>(method));
      BoundTask task;
      task.method = method;
      task.max_threads = 1 + random() % 3;
      task.most_seconds = 3e-4 * kSlowdown;
      BoundResult result;
      std::optional<double> found;
      while (!result.advice.finished) {
        const std::string state = result.state;
        task.state = state;
        task.most_seconds *= 1.1;
        WarmCache cache(1 << 20);
        result = BoundModel(model, task, cache, {.executor = &executor});
        ExpectValid(exact, best, result);
        if (!result.solution.empty()) found = result.solution_value;
      }
      ++searches;
      // The usual search may leave general integers to the solver.
      if (!exhaustive && std::ranges::any_of(exact.others, &ExactModel::Other::integer)) continue;
      if (!best.has_value()) {
        EXPECT_TRUE(!exact.others.empty() || !found.has_value());
        continue;
      }
      ASSERT_TRUE(found.has_value() && result.bound.has_value());
      const double sense = exact.maximize ? 1 : -1;
      const long double allowed = exact.others.empty()
                                      ? 1e-12L * exact.objective.Size() + 1e-5L * exact.dimension
                                      : 1e-5L * exact.objective.Size();
      EXPECT_GE(sense * found.value_or(0), *best - allowed);
      EXPECT_LE(sense * (result.bound.value_or(0) - found.value_or(0)),
                allowed + 1e-12L * std::abs(found.value_or(0)));
    }
  }
  EXPECT_GT(searches, seeds);
}

}  // namespace
}  // namespace cornercut::core
