#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>

#include "client/cli/generate/instances.h"
#include "client/cli/generate/random.h"
#include "client/cli/generate/requests.h"
#include "client/formats/read_problem.h"
#include "cornercut/embedded.h"

namespace cornercut::cli {
namespace {

TEST(GenerateTest, GivesTheSameBytesOnEveryPlatform) {
  EXPECT_EQ(*GenerateGraph({.vertices = 4, .min_weight = -5, .max_weight = 5, .seed = 7}),
            "4 3\n1 2 -3\n2 3 5\n3 4 -4\n");
  EXPECT_EQ(*GenerateQubo({.vertices = 3, .density = 0.4, .max_weight = 9}),
            "3 4\n1 1 7\n2 2 1\n2 3 1\n3 3 1\n");
  EXPECT_EQ(*GenerateGaussianDesign({.vectors = 2, .dimension = 2}),
            "2 2 2 1e-06\n2.011199 -1.550957\n0.407131 1.077441\n");
  EXPECT_EQ(*GenerateBlockDesign({.treatments = 3}), "3 2 3 1e-06\n1 -1\n1 0\n0 1\n");
  EXPECT_NE(*GenerateGraph({.seed = 1}), *GenerateGraph({.seed = 2}));
}

TEST(GenerateTest, ChoosesEveryPairEquallyOften) {
  Random random(1);
  std::map<VertexPair, int> counts;
  for (int trial = 0; trial < 2000; ++trial) {
    const std::vector<VertexPair> edges = RandomEdges(5, 0.3, random);
    ASSERT_EQ(edges.size(), 3);
    for (const VertexPair& edge : edges) ++counts[edge];
  }
  EXPECT_EQ(counts.size(), 10);
  for (const auto& [edge, count] : counts) EXPECT_NEAR(count, 600, 80);
}

TEST(GenerateTest, NormalValuesHaveTheRightMoments) {
  Random random(1);
  constexpr int kCount = 40'000;
  double moments[5] = {};
  for (int i = 0; i < kCount; ++i) {
    const double value = random.Normal();
    for (const int power : {1, 2, 4}) moments[power] += std::pow(value, power) / kCount;
  }
  EXPECT_NEAR(moments[1], 0, 0.02);
  EXPECT_NEAR(moments[2], 1, 0.03);
  EXPECT_NEAR(moments[4], 3, 0.2);
}

int BernasconiEnergy(int length, int range, unsigned bits) {
  const auto spin = [bits](int place) { return (bits >> place & 1) != 0 ? 1 : -1; };
  int energy = 0;
  for (int start = 0; start + range <= length; ++start) {
    for (int distance = 1; distance < range; ++distance) {
      int sum = 0;
      for (int j = start; j + distance < start + range; ++j) sum += spin(j) * spin(j + distance);
      energy += sum * sum;
    }
  }
  return energy;
}

TEST(GenerateTest, AutocorrelationMatchesItsDefinitionAtEveryPoint) {
  constexpr int kLength = 8;
  for (const int range : {3, 5, kLength}) {
    const formats::Problem problem =
        formats::ParseProblem(*GenerateAutocorrelation({kLength, range}), "").value();
    for (unsigned bits = 0; bits < 1U << kLength; ++bits) {
      const auto is_one = [&](int32_t index) {
        return (bits >> (std::stoi(problem.variables[index].name.substr(1)) - 1) & 1) != 0;
      };
      double value = 0;
      for (const formats::Term& term : problem.objective) {
        if (std::ranges::all_of(term.variables, is_one)) value += term.coefficient;
      }
      ASSERT_EQ(value,
                BernasconiEnergy(kLength, range, bits) - BernasconiEnergy(kLength, range, 0));
    }
  }
}

// The nonbasic values of each binary point in the relaxation must lead to that
// point along the corner's rays, and satisfy the corner's cut.
TEST(GenerateTest, TheCornerAndTheRelaxationAreOneBasis) {
  const std::shared_ptr<Client> engine = Embedded();
  for (uint64_t seed = 1; seed <= 10; ++seed) {
    const GraphFlags flags = {.vertices = 7, .density = 0.1 * seed, .max_weight = 5, .seed = seed};
    const v1::SeparateRequest request = *GenerateCorner(flags);
    const v1::Corner& corner = request.corner();
    const v1::Relaxation lp = GenerateRelaxation(flags)->relaxation();
    const v1::Basis& basis = lp.basis();
    const v1::MaxCut& graph = request.function().max_cut();
    const v1::Cut cut = engine->Separate(request).value().cuts().at(0);
    for (unsigned bits = 0; bits < 1U << flags.vertices; ++bits) {
      std::vector<double> x(flags.vertices + 1);
      for (int i = 0; i < flags.vertices; ++i) x[i] = bits >> i & 1;
      std::map<int, double> products;
      for (int e = 0; e < graph.tails_size(); ++e) {
        products[flags.vertices + e] = x[graph.tails(e)] * x[graph.heads(e)];
        x.back() += graph.weights(e) * std::abs(x[graph.tails(e)] - x[graph.heads(e)]);
      }
      std::vector<double> steps;
      for (int row = 0; row < flags.vertices; ++row) {
        const int32_t* columns = &basis.row_columns()[basis.row_starts(row)];
        const double product = products.extract(columns[2]).mapped();
        steps.insert(steps.end(), {1 - x[columns[0]] - x[columns[1]] + product, product});
      }
      for (const auto& [column, product] : products) steps.push_back(product);
      std::vector<double> reached(corner.apex().begin(), corner.apex().end());
      double activity = 0;
      for (size_t ray = 0; ray < steps.size(); ++ray) {
        activity += cut.coefficients(ray) * steps[ray];
        for (int k = corner.ray_starts(ray); k < corner.ray_starts(ray + 1); ++k) {
          reached[corner.ray_indices(k)] += steps[ray] * corner.ray_values(k);
        }
      }
      ASSERT_EQ(reached, x);
      ASSERT_GE(activity, 1);
    }
  }
}

}  // namespace
}  // namespace cornercut::cli
