// Values, restrictions and overestimators of each kind of function.

#include "core/functions/function.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "core/corner/intersection.h"
#include "tests/core/small_cases.h"

namespace cornercut::core {
namespace {

using testing::ElementsAre;

void ForEachSmallFunction(std::span<const Kind> kinds,
                          const std::function<void(const SmallFunction&, Random&)>& check) {
  for (const Kind kind : kinds) {
    for (int seed = 0; seed < 40; ++seed) {
      SCOPED_TRACE(testing::Message() << "kind " << static_cast<int>(kind) << ", seed " << seed);
      Random random(seed);
      check(MakeSmallFunction(kind, 1 + seed % 6, std::ldexp(1, seed - 15), random), random);
    }
  }
}

// The same function with random variables fixed.
SmallFunction RestrictAtRandom(const SmallFunction& small, Random& random) {
  std::vector<Fixing> fixings(small.size, Fixing::kFree);
  uint32_t fixed[] = {0, 0};
  for (int32_t i = 0; i < small.size; ++i) {
    const uint64_t value = random() % 4;
    if (value > 1) continue;
    fixings[i] = static_cast<Fixing>(value);
    fixed[value] |= 1U << i;
  }
  SmallFunction restricted = {small.size, small.scale, small.function->Restrict(fixings), {}, {}};
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    restricted.values.push_back(small.values[(set & ~fixed[0]) | fixed[1]]);
  }
  return restricted;
}

void ExpectValues(const SmallFunction& small) {
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    ASSERT_NEAR(small.function->Evaluate(BinaryPoint(set, small.size)), small.values[set],
                1e-10 * small.scale);
  }
}

void ExpectAboveAndTight(const SmallFunction& small, const Overestimator& bound, int tight_set) {
  for (int set = 0; set < std::ssize(small.values); ++set) {
    Exact value = bound.constant;
    for (int32_t i = 0; i < small.size; ++i) value += (set >> i & 1) * bound.slopes[i];
    ASSERT_GE(value, small.values[set]) << "set " << set;
    if (set == tight_set) {
      ASSERT_LE(value, small.values[set] + 1e-7 * small.scale);
    }
  }
}

TEST(Function, EvaluatesAsDefined) {
  ForEachSmallFunction(kAllKinds, [](const SmallFunction& small, Random&) { ExpectValues(small); });
}

TEST(Function, RestrictionsSubstituteAndStillCut) {
  const Kind kinds[] = {Kind::kMaxCut,           Kind::kMultilinear, Kind::kDOptimal,
                        Kind::kFacilityLocation, Kind::kCoverage,    Kind::kEntropy};
  ForEachSmallFunction(kinds, [](const SmallFunction& small, Random& random) {
    const SmallFunction restricted = RestrictAtRandom(RestrictAtRandom(small, random), random);
    ExpectValues(restricted);
    OwnedCorner corner(DrawApex(small.size, random));
    const double t0 = corner.apex.emplace_back(1000 * small.scale);
    for (uint32_t set = 0; set < small.values.size(); ++set) {
      OwnedCorner::Entries ray = {{small.size, static_cast<double>(restricted.values[set] - t0)}};
      for (int32_t i = 0; i < small.size; ++i) ray.push_back({i, (set >> i & 1) - corner.apex[i]});
      corner.AddRay(ray);
    }
    for (const Algorithm algorithm : {Algorithm::kTuned, Algorithm::kHybridNewton}) {
      const auto cut = EnvelopeCut(*restricted.function, corner.view(), {algorithm}, {});
      ASSERT_EQ(cut.reason, Reason::kNone);
      // Every ray reaches a feasible point at step 1, and the envelope meets f at 0.
      EXPECT_GE(std::ranges::min(cut.coefficients), 1);
      EXPECT_NEAR(cut.coefficients[0], 1, 1e-8);
    }
  });
}

TEST(Function, NemhauserWolseyInequalitiesAreValidAndTight) {
  const Kind kinds[] = {Kind::kSubmodularPolynomial, Kind::kDOptimal, Kind::kOracle,
                        Kind::kFacilityLocation,     Kind::kCoverage, Kind::kEntropy};
  ForEachSmallFunction(kinds, [](const SmallFunction& whole, Random& random) {
    for (const SmallFunction& small : {whole, RestrictAtRandom(whole, random)}) {
      if (small.function == nullptr) continue;
      for (int attempt = 0; attempt < 3; ++attempt) {
        const int set = random() % small.values.size();
        const auto bounds = small.function->NemhauserWolsey(BinaryPoint(set, small.size), {});
        ASSERT_EQ(bounds.size(), 2);
        for (const Overestimator& bound : bounds) ExpectAboveAndTight(small, bound, set);
      }
    }
  });
}

TEST(Function, EveryKindHasATightBound) {
  ForEachSmallFunction(kAllKinds, [](const SmallFunction& whole, Random& random) {
    for (const SmallFunction& small : {whole, RestrictAtRandom(whole, random)}) {
      if (small.function == nullptr) continue;
      EXPECT_EQ(small.function->magnitude(), whole.function->magnitude());
      const int set = random() % small.values.size();
      // The second takes more digits than a long double has.
      for (const double accuracy : {1e-8, 1e-20}) {
        const auto bound = small.function->TightBound(BinaryPoint(set, small.size), accuracy, {});
        ExpectAboveAndTight(small, bound.value(), set);
      }
    }
  });
}

TEST(Function, TangentsAreValidAndTight) {
  const Kind kinds[] = {Kind::kDOptimal, Kind::kFacilityLocation};
  ForEachVectorTarget([&](const char* target) {
    SCOPED_TRACE(target);
    ForEachSmallFunction(kinds, [](const SmallFunction& whole, Random& random) {
      for (const SmallFunction& small : {whole, RestrictAtRandom(whole, random)}) {
        std::vector<double> x = DrawApex(small.size, random);
        ExpectAboveAndTight(small, small.function->Tangent(x, {}).value(), -1);
        const int set = random() % small.values.size();
        std::ranges::copy(BinaryPoint(set, small.size), x.begin());
        ExpectAboveAndTight(small, small.function->Tangent(x, {}).value(), set);
      }
    });
  });
}

TEST(Function, TangentsOfCoverageAreValidAndNearlyTight) {
  const Kind kinds[] = {Kind::kCoverage};
  ForEachSmallFunction(kinds, [](const SmallFunction& whole, Random& random) {
    for (SmallFunction small : {whole, RestrictAtRandom(whole, random)}) {
      std::vector<double> x = DrawApex(small.size, random);
      for (double& entry : x) entry = std::clamp(entry, 0.0, 1.0);
      ExpectAboveAndTight(small, small.function->Tangent(x, {}).value(), -1);
      const int set = random() % small.values.size();
      std::ranges::copy(BinaryPoint(set, small.size), x.begin());
      // Each row's strengths have single precision.
      small.scale *= small.size;
      ExpectAboveAndTight(small, small.function->Tangent(x, {}).value(), set);
    }
  });
}

TEST(Function, RefusesBadTablesAndCovariancesByName) {
  using Numbers = std::vector<double>;
  using Places = std::vector<int32_t>;
  const auto refusal = [](const auto& data) { return MakeFunction(2, data).status().ToString(); };
  const std::pair<std::string, const char*> cases[] = {
      {refusal(FacilityLocation{Numbers{1, -2}}), "facility_location.values[1] is -2: must"},
      {refusal(FacilityLocation{Numbers{1, 2, 3}}), "a multiple of num_variables"},
      {refusal(FacilityLocation{Numbers{1, 2}, Places{0, 2}, Places{1, 1}}), "must not repeat"},
      {refusal(FacilityLocation{Numbers{1, 2}, Places{0, 2}, Places{0, 2}}), "variables[1] is 2"},
      {refusal(FacilityLocation{Numbers{1, 2}, Places{0, 1}, Places{0, 1}}), "row_starts[1] is 1"},
      {refusal(Coverage{Numbers{0.5, 1.5}}), "coverage.chances[1] is 1.5: must be from 0 to 1"},
      {refusal(Coverage{Numbers{std::nan(""), 1}}), "coverage.chances[0] is nan"},
      {refusal(Coverage{Numbers{1, 1}, {}, {}, Numbers{-1}}), "coverage.weights[0] is -1"},
      {refusal(Coverage{Numbers{1, 1}, {}, {}, Numbers{1, 1}}), "must have 1, one per row"},
      {refusal(Entropy{Numbers{1, 0, 1}}), "entropy.covariance has 3 entries"},
      {refusal(Entropy{Numbers{1, 0, 0, 0}}), "the variance 0 in row 1"},
      {refusal(Entropy{Numbers{1, 0.5, 0.4, 1}}), "must be symmetric"},
      {refusal(Entropy{Numbers{0.1, 0.3, 0.3, 0.9}}), "is singular"},
      {refusal(Entropy{Numbers{1, 2, 2, 1}}), "not positive definite"}};
  for (const auto& [message, cause] : cases) EXPECT_THAT(message, testing::HasSubstr(cause));
}

TEST(Function, TangentSlopesAreTheDerivatives) {
  // log(1 + 4 x_0 + 9 x_1).
  const std::vector<double> columns = {2, 3};
  const FunctionPtr function = MakeFunction(2, DOptimal{1, 1, columns, {}}).value();
  const Overestimator tangent = function->Tangent(std::vector{0.5, 1.0}, {}).value();
  EXPECT_NEAR(tangent.slopes[0], 4.0 / 12, 1e-14);
  EXPECT_NEAR(tangent.slopes[1], 9.0 / 12, 1e-14);
  EXPECT_NEAR(tangent.constant, std::log(12.0) - 11.0 / 12, 1e-14);
}

TEST(Function, MergesLikeTermsRoundingUp) {
  const std::vector<double> coefficients = {1, 1e-30, 5, -5, 7};
  const std::vector<int32_t> starts = {0, 3, 5, 6, 7, 7};
  const std::vector<int32_t> variables = {2, 0, 2, 0, 2, 1, 1};
  const FunctionPtr function =
      MakeFunction(3, Multilinear{coefficients, starts, variables}).value();
  const Multilinear terms = function->terms().value();
  const auto copy = [](auto span) { return std::vector(span.begin(), span.end()); };
  EXPECT_THAT(copy(terms.coefficients), ElementsAre(7, std::nextafter(1.0, 2.0)));
  EXPECT_THAT(copy(terms.term_starts), ElementsAre(0, 0, 2));
  EXPECT_THAT(copy(terms.variables), ElementsAre(0, 2));
  // A positive product is not submodular, and no polynomial offers tangents.
  EXPECT_TRUE(function->NemhauserWolsey(BinaryPoint(0, 3), {}).empty());
  EXPECT_FALSE(function->Tangent(std::vector(3, 0.5), {}).has_value());
}

}  // namespace
}  // namespace cornercut::core
