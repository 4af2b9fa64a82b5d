// Decisions that two literals are equal, against enumeration.

#include "core/search/ties.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace cornercut::core {
namespace {

TEST(Ties, EachVariableFollowsTheFirstThatItEqualsAtEveryPoint) {
  constexpr int32_t kCount = 7;
  std::mt19937 random(1);
  int contradictions = 0;
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<LiteralTie> ties(1 + random() % 8);
    const auto draw = [&] { return static_cast<Literal>(random() % (uint64_t{2} * kCount)); };
    for (LiteralTie& tie : ties) tie = {draw(), draw()};
    const auto holds = [](int point, Literal literal) {
      return (point >> VariableOf(literal) & 1) != (IsNegated(literal) ? 1 : 0);
    };
    std::vector<int> points;
    for (int point = 0; point < 1 << kCount; ++point) {
      const auto kept = [&](LiteralTie tie) {
        return holds(point, tie.first) == holds(point, tie.second);
      };
      if (std::ranges::all_of(ties, kept)) points.push_back(point);
    }
    std::vector<Literal> leaders;
    ASSERT_EQ(FindLeaders(ties, kCount, leaders), !points.empty());
    contradictions += points.empty() ? 1 : 0;
    for (int32_t j = 0; j < kCount && !points.empty(); ++j) {
      Literal first = 0;
      const auto alike = [&](int point) {
        return holds(point, first) == holds(point, LiteralOf(j));
      };
      while (!std::ranges::all_of(points, alike)) ++first;
      EXPECT_EQ(leaders[j], first);
    }
  }
  EXPECT_GT(contradictions, 50);
}

}  // namespace
}  // namespace cornercut::core
