// No bound is below the enumerated optimum, whatever the method, budget or best value.

#include <gtest/gtest.h>

#include <array>
#include <map>

#include "core/search/slice.h"
#include "tests/core/search/search_checks.h"

namespace cornercut::core {
namespace {

using testing::ExactModel;
using testing::Shape;

TEST(BoundValidity, NoNodeHasABoundBelowItsOptimum) {
  const int wanted = FromEnvironment("CORNERCUT_BOUND_NODES", 5000 / kSlowdown);
  std::map<std::string_view, int> bounded;
  int nodes = 0;
  for (int seed = FromEnvironment("CORNERCUT_BOUND_SEED", 0); nodes < wanted && !HasFailure();
       ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    // Only some layouts suit the method of Gilmore and Lawler, so they get three turns.
    const int turn = seed % (testing::kShapes + 2);
    const Shape shape = turn < testing::kShapes ? static_cast<Shape>(turn) : Shape::kLayout;
    // Beyond 16 variables, elimination prices its long rows.
    const int binaries =
        random() % 8 == 0 ? 17 + random() % 9 : 2 + random() % (shape == Shape::kMixed ? 6 : 9);
    const ExactModel exact = RandomModel(shape, binaries, random);
    const PreparedModel model(InAnyForm(exact, random, /*exhaustive=*/seed % 3 == 0));
    SearchCache cache(1 << 20);
    std::vector<int> fixed(exact.binaries, -1);
    std::vector<int32_t> columns;
    std::vector<double> values;
    const auto fix = [&] {
      const auto column = static_cast<int32_t>(random() % exact.binaries);
      if (fixed[column] >= 0) return;
      const bool few_ones =
          shape == Shape::kAssignment || (shape >= Shape::kLayout && shape != Shape::kSquare);
      fixed[column] = random() % (few_ones ? 12 : 2) == 0 ? 1 : 0;
      columns.push_back(column);
      values.push_back(fixed[column]);
    };
    // Each node lies below the last, and so starts warm.
    for (int depth = 0; depth < 3; ++depth, fix()) {
      while (exact.binaries - std::ssize(columns) > (shape == Shape::kMixed ? 7 : 10)) fix();
      const std::optional<long double> best = BestValue(exact, fixed);
      ++nodes;
      for (const std::string_view method : MethodsOf(model)) {
        BoundTask task;
        if (!columns.empty()) task.node = {columns, values, values};
        task.method_name = method;
        task.no_branching = random() % 2 == 0;
        // The deadline cuts steps short.
        const double seconds = std::array{1e-9, 2e-5, 2e-4, 2e-3}[random() % 4];
        task.no_local_search = random() % 2 == 0;
        if (random() % 4 == 0) task.gaps = {0.1 * exact.objective.Real(100), 0.01};
        if (best.has_value() && random() % 3 != 0) {
          const double off =
              std::array{0.0, 0.0, -1.0, 1.0, -50.0}[random() % 5] * exact.objective.Real(1);
          task.best_value = (exact.maximize ? 1 : -1) * (static_cast<double>(*best) + off);
        }
        SCOPED_TRACE(method);
        const BoundResult result =
            BoundModel(model, task, cache, {.deadline = DeadlineAfter(Clock::now(), seconds)});
        ExpectValid(exact, best, result);
        if (result.bound.has_value()) ++bounded[method];
      }
    }
  }
  if (kSlowdown > 1) return;
  // These suit few of the models, and have a test of their own. The empty name is for all together.
  for (const char* name : {"service prices", "factorisation bound with symmetry",
                           "factorisation bound of the complement"})
    bounded.erase(name);
  EXPECT_EQ(bounded.size(), 14);
  for (const auto& [method, count] : bounded) EXPECT_GT(count, wanted / 50) << method;
}

}  // namespace
}  // namespace cornercut::core
