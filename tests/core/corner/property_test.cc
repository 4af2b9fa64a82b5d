// Cuts on small random functions and corners, checked by enumeration.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <vector>

#include "core/corner/intersection.h"
#include "tests/core/small_cases.h"

namespace cornercut::core {
namespace {

// About 1e-6 to 1e9. Powers of two keep the merging of like terms exact.
constexpr double kScales[] = {0x1p-20, 0x1p-7, 1, 0x1p13, 0x1p30};
constexpr Algorithm kAlgorithms[] = {Algorithm::kTuned, Algorithm::kHybridNewton};

struct Trial {
  SmallFunction small;
  ReferenceEnvelope reference;
  OwnedCorner corner;
  // What the rounding bounds may add to a coefficient, as a share of the largest.
  double slack;
};

// Rays in order: up and down each axis of x, down t, up t, empty, to each binary
// point on the graph of f, and then random ones with repeated entries.
void AddTrialRays(const SmallFunction& small, OwnedCorner& corner, Random& random) {
  const int32_t t = small.size;
  for (int32_t i = 0; i < t; ++i) {
    for (const double sign : {1, -1})
      corner.AddRay({{i, sign}, {t, small.scale * Draw(random, -2, 8)}});
  }
  corner.AddRay({{t, -small.scale}});
  corner.AddRay({{t, small.scale}});
  corner.AddRay({});
  for (uint32_t set = 0; set < small.values.size(); ++set) {
    // As pairs of entries, which add up to the exact difference.
    OwnedCorner::Entries ray = {
        {t, std::nextafter(static_cast<double>(small.values[set]), -1e300)}};
    for (int32_t i = 0; i <= t; ++i) {
      ray.push_back({i, -corner.apex[i]});
      if ((set >> i & 1) != 0) ray.push_back({i, 1});
    }
    corner.AddRay(ray);
  }
  for (int j = 0; j < 12; ++j) {
    OwnedCorner::Entries ray;
    for (int k = random() % (t + 3); k >= 0; --k) {
      const auto i = static_cast<int32_t>(random() % (t + 1));
      const double value = j % 2 == 0 ? Draw(random, -2, 2) : std::round(Draw(random, -2, 2));
      ray.push_back({i, i == t ? 8 * small.scale * value : value});
    }
    corner.AddRay(ray);
  }
}

// `depth` is in units of the function's scale.
Trial MakeTrial(Kind kind, double depth, Random& random) {
  const auto size = static_cast<int32_t>(1 + random() % 5);
  SmallFunction small = MakeSmallFunction(kind, size, kScales[random() % 5], random);
  OwnedCorner corner(DrawApex(size, random));
  ReferenceEnvelope reference(small, corner.apex);
  const std::vector<Exact> x0(corner.apex.begin(), corner.apex.end());
  corner.apex.push_back(static_cast<double>(reference.At(x0) + depth * small.scale));
  AddTrialRays(small, corner, random);
  const double slack = (kind == Kind::kDOptimal  ? 1e-7
                        : kind == Kind::kEntropy ? 1e-9
                                                 : 1e-11) /
                       std::min(std::abs(depth), 1.0);
  return {std::move(small), std::move(reference), std::move(corner), slack};
}

void ForEachTrial(int count, const std::function<void(const Trial&, Random&)>& check) {
  for (const Kind kind : kAllKinds) {
    for (int seed = 0; seed < count && !testing::Test::HasFailure(); ++seed) {
      SCOPED_TRACE(testing::Message() << "kind " << static_cast<int>(kind) << ", seed " << seed);
      Random random(seed);
      const double barely = kind == Kind::kDOptimal || kind == Kind::kEntropy ? 1e-5 : 1e-8;
      const double depths[] = {barely, 1e-3, 0.7, 0.7, 30};
      const Trial trial = MakeTrial(kind, depths[seed % 5], random);
      check(trial, random);
    }
  }
}

// Reaches every binary x by random steps along all rays, completed along the
// axes, and lowers t until it is feasible. Rays may be off by `error` in x_0.
void ExpectNoPointRemoved(const Trial& trial, const IntersectionCut& cut, Random& random,
                          double error = 0) {
  ASSERT_EQ(cut.reason, Reason::kNone);
  const OwnedCorner& corner = trial.corner;
  const int32_t t = trial.small.size;
  const Exact side = error == 0 ? 1 : 1 - Exact{cut.sensitivity[0]} * std::abs(error);
  for (uint32_t set = 0; set < trial.small.values.size(); ++set) {
    for (int attempt = 0; attempt < 3; ++attempt) {
      std::vector<Exact> point(corner.apex.begin(), corner.apex.end());
      point[0] += error;
      Exact activity = 0;
      Exact magnitude = 1;
      const auto move = [&](int32_t j, Exact step) {
        const std::vector<Exact> ray = DenseRay(corner, j);
        for (int32_t i = 0; i <= t; ++i) point[i] += step * ray[i];
        activity += step * cut.coefficients[j];
        magnitude += step * std::abs(cut.coefficients[j]);
      };
      // Straight there, which leaves the cut no room, or by a detour.
      if (attempt == 0) move(2 * t + 3 + set, 1);
      for (int k = 1; k < attempt * attempt; ++k)
        move(random() % corner.num_rays(), Draw(random, 0, 1));
      for (int32_t i = 0; i < t; ++i) {
        const Exact missing = (set >> i & 1) - point[i];
        move(2 * i + (missing < 0 ? 1 : 0), std::abs(missing));
      }
      move(2 * t, std::max<Exact>(0, point[t] - trial.small.values[set]) / trial.small.scale);
      ASSERT_GE(activity, side - 1e-18 * magnitude) << "set " << set << ", attempt " << attempt;
    }
  }
}

// No coefficient is below the exact one, with no tolerance.
void ExpectExactRoots(const Trial& trial, const StepOptions& options) {
  const IntersectionCut cut = EnvelopeCut(*trial.small.function, trial.corner.view(), options, {});
  ASSERT_EQ(cut.reason, Reason::kNone);
  const double largest = std::ranges::max(cut.coefficients);
  for (int32_t j = 0; j < trial.corner.num_rays(); ++j) {
    Exact root = trial.reference.Root(trial.corner.apex, DenseRay(trial.corner, j));
    if (!options.negative_edge_extension) root = std::max<Exact>(root, 0);
    ASSERT_GE(cut.coefficients[j], root) << "ray " << j;
    if (options.max_iterations == 0) {
      ASSERT_LE(cut.coefficients[j], root + trial.slack * std::max<Exact>(largest, -root))
          << "ray " << j;
    }
  }
}

TEST(Property, TunedCoefficientsAreTheRootsRoundedUp) {
  ForEachVectorTarget([](const char* target) {
    SCOPED_TRACE(target);
    ForEachTrial(60, [](const Trial& trial, Random& random) {
      ExpectExactRoots(trial, {.negative_edge_extension = random() % 2 == 0});
    });
  });
}

TEST(Property, HybridNewtonCoefficientsAreTheRootsRoundedUp) {
  ForEachTrial(100, [](const Trial& trial, Random& random) {
    ExpectExactRoots(trial, {.algorithm = Algorithm::kHybridNewton,
                             .negative_edge_extension = random() % 2 == 0});
  });
}

TEST(Property, StoppingEarlyErrsOnTheValidSide) {
  ForEachTrial(60, [](const Trial& trial, Random& random) {
    for (const Algorithm algorithm : kAlgorithms) {
      ExpectExactRoots(trial, {.algorithm = algorithm,
                               .negative_edge_extension = random() % 2 == 0,
                               .max_iterations = static_cast<int>(1 + random() % 3)});
    }
  });
}

TEST(Property, BadlyScaledRaysAlongTheBoundaryErrOnTheValidSide) {
  ForEachTrial(60, [](const Trial& original, Random& random) {
    Trial trial = original;
    const int32_t t = trial.small.size;
    for (int j = 0; j < 30; ++j) {
      OwnedCorner::Entries ray;
      std::vector<Exact> x(t);
      for (int32_t i = 0; i < t; ++i) {
        const double size = std::ldexp(1, static_cast<int>(random() % 60) - 30);
        x[i] = ray.emplace_back(i, size * Draw(random, -1, 1) / 3).second;
      }
      // The ray rises as fast as the envelope, to the last bit or nearly.
      const Exact rise = trial.reference.At(x) - trial.small.values[0];
      ray.push_back({t, static_cast<double>(rise * (1 + std::ldexp(Draw(random, -1, 1), -2 * j)))});
      trial.corner.AddRay(ray);
    }
    trial.slack = std::numeric_limits<double>::infinity();
    for (const Algorithm algorithm : kAlgorithms) {
      ExpectExactRoots(trial,
                       {.algorithm = algorithm, .negative_edge_extension = random() % 2 == 0});
    }
  });
}

TEST(Property, FiniteStepsEndOnTheBoundary) {
  int finite_steps = 0;
  int infinite_steps = 0;
  ForEachTrial(40, [&](const Trial& trial, Random& random) {
    const IntersectionCut cut = EnvelopeCut(*trial.small.function, trial.corner.view(),
                                            {.algorithm = kAlgorithms[random() % 2]}, {});
    ASSERT_EQ(cut.reason, Reason::kNone);
    for (int32_t j = 0; j < trial.corner.num_rays(); ++j) {
      const bool finite = cut.coefficients[j] > 0;
      ++(finite ? finite_steps : infinite_steps);
      const Exact step = finite ? 1 / Exact{cut.coefficients[j]} : 1e6;
      std::vector<Exact> end = DenseRay(trial.corner, j);
      for (size_t i = 0; i < end.size(); ++i) end[i] = trial.corner.apex[i] + step * end[i];
      const Exact room = (end.back() - trial.reference.At(end)) / trial.small.scale;
      ASSERT_GE(room, -1e-17) << "ray " << j;
      if (finite) {
        ASSERT_LE(room, 100 * trial.slack * (1 + step)) << "ray " << j;
      }
    }
  });
  EXPECT_GT(finite_steps, 1000);
  EXPECT_GT(infinite_steps, 500);
}

TEST(Property, NoFamilyRemovesAFeasiblePoint) {
  ForEachTrial(60, [](const Trial& trial, Random& random) {
    const Corner corner = trial.corner.view();
    const StepOptions options = {.algorithm = kAlgorithms[random() % 2],
                                 .negative_edge_extension = random() % 2 == 0,
                                 .want_sensitivity = true};
    std::vector<IntersectionCut> cuts = {EnvelopeCut(*trial.small.function, corner, options, {}),
                                         CoverCut(*trial.small.function, corner, options, {})};
    for (const int32_t i : SplitVariables(corner.apex.first(trial.small.size), 2)) {
      cuts.push_back(SplitCut(i, corner));
    }
    for (const IntersectionCut& cut : cuts) {
      ExpectNoPointRemoved(trial, cut, random);
      ExpectNoPointRemoved(trial, cut, random, Draw(random, -0x1p-7, 0x1p-7));
    }
  });
}

TEST(Property, CoverDominatesEnvelope) {
  int stronger = 0;
  ForEachTrial(40, [&](const Trial& trial, Random& random) {
    const StepOptions options = {.negative_edge_extension = random() % 2 == 0};
    const Function& function = *trial.small.function;
    const auto envelope = EnvelopeCut(function, trial.corner.view(), options, {}).coefficients;
    const auto cover = CoverCut(function, trial.corner.view(), options, {}).coefficients;
    ASSERT_EQ(cover.size(), envelope.size());
    const double slack = trial.slack * std::ranges::max(envelope);
    for (size_t j = 0; j < cover.size(); ++j) {
      ASSERT_LE(cover[j], envelope[j] + slack) << "ray " << j;
      stronger += cover[j] < envelope[j] - slack ? 1 : 0;
    }
  });
  EXPECT_GT(stronger, 100);
}

TEST(Property, AnApexOnOrOutsideTheBoundaryGivesNoCut) {
  Random random(1);
  for (const Kind kind : kAllKinds) {
    for (int seed = 0; seed < 30; ++seed) {
      const double depths[] = {0, -1e-8, -1};
      const Trial trial = MakeTrial(kind, depths[seed % 3], random);
      for (const Algorithm algorithm : kAlgorithms) {
        EXPECT_EQ(EnvelopeCut(*trial.small.function, trial.corner.view(), {algorithm}, {}).reason,
                  Reason::kApexNotInterior)
            << "kind " << static_cast<int>(kind) << ", seed " << seed;
      }
    }
  }
}

TEST(Property, StrengthenedSplitKeepsEveryIntegerPoint) {
  Random random(1);
  for (int seed = 0; seed < 2000; ++seed) {
    // Two integer rays, and a continuous one each way to reach 0 and 1.
    OwnedCorner corner({Draw(random, 0.0625, 0.9375), 0},
                       {{{0, Draw(random, -3, 3)}},
                        {{0, Draw(random, -3, 3)}, {0, std::ldexp(Draw(random, -1, 1), -30)}},
                        {{0, 1}},
                        {{0, -1}}});
    const std::vector<double> plain = SplitCut(0, corner.view()).coefficients;
    corner.integer_rays = {0, 1};
    const IntersectionCut cut = SplitCut(0, corner.view());
    const std::vector<double>& psi = cut.coefficients;
    EXPECT_LE(psi[0], std::min(plain[0], 1 + 1e-15));
    const double error = seed % 2 == 0 ? 0 : Draw(random, -0x1p-7, 0x1p-7);
    for (int steps = 0; steps < 32; ++steps) {
      const int first = steps % 4;
      const int second = steps / 4 % 4;
      const int target = steps / 16;
      const Exact missing = target - Exact{corner.apex[0]} - error -
                            first * DenseRay(corner, 0)[0] - second * DenseRay(corner, 1)[0];
      ASSERT_GE(Exact{psi[0]} * first + Exact{psi[1]} * second +
                    psi[missing > 0 ? 2 : 3] * std::abs(missing),
                1 - Exact{cut.sensitivity[0]} * std::abs(error));
    }
  }
}

}  // namespace
}  // namespace cornercut::core
