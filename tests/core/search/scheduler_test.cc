// Shares follow what the workers expect, and the forecast follows the tree.

#include "core/search/scheduler.h"

#include <gtest/gtest.h>

#include <array>
#include <cmath>

namespace cornercut::core {
namespace {

struct SteadyWorker : Worker {
  bool ready() const override { return true; }
  Outlook outlook(const Situation& /*situation*/) const override { return own; }
  std::unique_ptr<Step> Begin(const Situation& /*situation*/) override {
    own.spent += 1;
    return nullptr;
  }

  Outlook own;
};

// The first one's share of many steps.
double ShareOf(Outlook first, Outlook second) {
  std::array<SteadyWorker, 2> workers;
  workers[0].own = first;
  workers[1].own = second;
  const std::array<Worker*, 2> pointers = {&workers[0], &workers[1]};
  for (int step = 0; step < 10'000; ++step) ChooseWorker(pointers, {})->Begin({});
  return workers[0].own.spent / 10'000;
}

TEST(Scheduler, TheNearerWorkerGetsMoreAndNoneGetsNothing) {
  EXPECT_NEAR(ShareOf({.expected = 1e6}, {.expected = 1e6}), 0.5, 0.01);
  EXPECT_NEAR(ShareOf({.expected = 1e6}, {.expected = 1e8}), 10.0 / 11, 0.01);
  EXPECT_GT(ShareOf({.expected = kInfinite}, {.expected = 1}), 0.01);
  EXPECT_LT(ShareOf({.expected = 1, .auxiliary = true}, {.expected = kInfinite}), 0.5);
}

// In this tree each branching lowers the bound by 1 or 3, and a node takes a unit of work.
TEST(Forecast, TellsTheSizeOfATreeEarlyInEitherOrder) {
  constexpr int kRoot = 30;
  std::vector<double> sizes(kRoot + 1, 0);
  for (int gap = 1; gap <= kRoot; ++gap)
    sizes[gap] = 1 + sizes[gap - 1] + sizes[std::max(gap - 3, 0)];
  for (const bool best_first : {true, false}) {
    Forecast forecast;
    std::vector<double> open = {kRoot};
    std::optional<Work> left;
    for (int64_t nodes = 0; nodes <= 1000; ++nodes) {
      if (nodes % 50 == 0) left = forecast.Update(open, 0, nodes, static_cast<Work>(nodes));
      if (best_first) std::swap(*std::ranges::max_element(open), open.back());
      const double bound = open.back();
      open.pop_back();
      for (const double drop : {3, 1}) {
        if (bound > drop) open.push_back(bound - drop);
      }
    }
    EXPECT_NEAR(std::log10(left.value_or(0)), std::log10(sizes[kRoot]), 0.7) << best_first;
  }
}

}  // namespace
}  // namespace cornercut::core
