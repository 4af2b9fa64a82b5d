#include "client/solve/solver_share.h"

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

namespace cornercut::solve {
namespace {

// The solver's part of 20 seconds, if the best value is 100 and the engine's bound stays at 110.
double PartOfTheTime(const std::function<double(double seconds)>& solver_bound) {
  constexpr double kStep = 0.01;
  SolverShare share;
  double seconds = 0;
  for (int step = 0; step < 2000; ++step) {
    if (share.IsSolversTurn()) {
      seconds += kStep;
      share.AddSolverSeconds(kStep, solver_bound(seconds));
    } else {
      share.Weigh(100, 110);
      share.AddEngineSeconds(kStep);
    }
  }
  return seconds / 20;
}

TEST(SolverShare, FollowsWhatTheSolversBoundShows) {
  EXPECT_NEAR(PartOfTheTime([](double) { return 300; }), 0.035, 0.01);
  EXPECT_LT(PartOfTheTime([](double seconds) { return 300 - seconds; }), 0.07);
  EXPECT_LT(PartOfTheTime([](double) { return 110; }), 0.15);
  EXPECT_GT(PartOfTheTime([](double seconds) { return 100 + 20 * std::exp(-seconds); }), 0.7);
}

}  // namespace
}  // namespace cornercut::solve
