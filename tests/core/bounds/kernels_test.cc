// Each instruction set against plain loops, on awkward sizes.

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "core/kernels/butterfly.h"
#include "core/kernels/dense.h"
#include "core/kernels/graph_vectors.h"
#include "core/kernels/low_rank.h"
#include "core/kernels/targets.h"
#include "hwy/targets.h"

namespace cornercut::core {
namespace {

template <typename Check>
void ForEachTargetAndSize(Check check) {
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const size_t size : {1, 2, 3, 7, 16, 17, 33, 50, 121}) {
      SCOPED_TRACE(std::string(hwy::TargetName(target)) + " " + std::to_string(size));
      std::mt19937 random(size);
      check(size, [&] { return std::uniform_real_distribution<float>(-1, 1)(random); });
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(LowRankKernels, GiveTheGradientAndTheViolatedTriangles) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    const LowRankShape shape(size, 8);
    const size_t stride = shape.stride;
    AlignedFloats zeros, raw, costs;
    zeros.assign(shape.factor_floats(), 0);
    raw = zeros;
    costs.assign(shape.square_floats(), 0);
    AlignedFloats v = zeros, gradient = zeros, radial = zeros, x = costs, weights = costs,
                  w = costs;
    for (size_t i = 0; i < size; ++i) {
      for (size_t k = 0; k < 3; ++k) raw[k * stride + i] = draw();
      for (size_t j = 0; j < i; ++j) costs[i * stride + j] = draw();
    }
    Retract(shape, zeros.data(), raw.data(), 2, v.data());
    const auto product = [&](size_t i, size_t j) {
      double sum = 0;
      for (size_t k = 0; k < shape.rank; ++k) sum += v[k * stride + i] * v[k * stride + j];
      return sum;
    };
    for (const bool full : {false, true}) {
      double value = GramMatrix(shape, v.data(), full, costs.data(), x.data(), weights.data());
      AddTranspose(shape, weights.data(), full, w.data());
      SphereGradient(shape, v.data(), w.data(), gradient.data(), radial.data());
      for (size_t i = 0; i < size; ++i) {
        double along = 0;
        double first = 0;
        for (size_t j = 0; j < size; ++j) {
          const double cost = costs[std::max(i, j) * stride + std::min(i, j)];
          along += cost * product(i, j);
          first += cost * v[j];
        }
        value -= along / 2;
        EXPECT_NEAR(product(i, i), 1, 1e-5);
        EXPECT_NEAR(radial[i], along, 1e-4);
        EXPECT_NEAR(gradient[i], first - along * v[i], 1e-4);
      }
      EXPECT_NEAR(value, 0, 1e-3);
    }
    const size_t i = size - 1;
    std::vector<ViolatedTriangle> found;
    FindTriangles(shape, x.data(), static_cast<int32_t>(i), 0.2F, found);
    size_t expected = 0;
    for (size_t j = 0; j < i; ++j) {
      for (size_t k = 0; k < j; ++k) {
        const double a = product(i, j), b = product(i, k), c = product(j, k);
        expected += std::min({a + b + c, a - b - c, b - a - c, c - a - b}) < -1.2 ? 1 : 0;
      }
    }
    EXPECT_EQ(found.size(), expected);
  });
}

TEST(LowRankKernels, RotateTheRowsAndAddTheirBarrier) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    constexpr size_t kRank = 16;
    const LowRankShape shape(size, kRank);
    const auto at = [&](size_t k, size_t i) { return k * shape.stride + i; };
    AlignedFloats zeros;
    zeros.assign(shape.factor_floats(), 0);
    AlignedFloats raw = zeros, v = zeros, turned = zeros, gradient = zeros, radial = zeros;
    std::vector<float> rotation(kRank * kRank);
    std::ranges::generate(rotation, draw);
    for (size_t k = 0; k < kRank * size; ++k) raw[at(k / size, k % size)] = 2 + draw();
    Retract(shape, zeros.data(), raw.data(), 1, v.data());
    RotateRows(shape, rotation.data(), v.data(), turned.data());
    double value = AddRowBarrier(shape, kRank, 3, v.data(), gradient.data(), radial.data());
    std::vector<double> squares(kRank);
    for (size_t k = 0; k < kRank; ++k) {
      for (size_t i = 0; i < size; ++i) squares[k] += std::pow(v[at(k, i)], 2);
      value -= 1.5 * std::log(squares[k]);
    }
    EXPECT_NEAR(value, 0, 0.01);
    for (size_t i = 0; i < size; ++i) {
      double along = 0;
      double first = 0;
      for (size_t k = 0; k < kRank; ++k) {
        along += 3 * std::pow(v[at(k, i)], 2) / squares[k];
        first += rotation[kRank + k] * v[at(k, i)];
      }
      EXPECT_NEAR(turned[at(1, i)], first, 1e-4);
      EXPECT_NEAR(radial[i], along, 0.01);
      EXPECT_NEAR(gradient[i], (3 / squares[0] - along) * v[i], 0.01);
    }
  });
}

TEST(GraphKernels, GiveTheProductsAndGradientsOnAPath) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    const auto count = static_cast<int32_t>(size + 1);
    AlignedFloats zeros;
    zeros.assign(count * kVertexRank, 0);
    AlignedFloats raw = zeros, v = zeros, gradient = zeros;
    std::ranges::generate(raw, draw);
    RetractVertices(count, zeros.data(), raw.data(), 2, v.data());
    std::vector<GraphEdge> edges;
    std::vector<GraphArc> arcs;
    std::vector<int32_t> starts = {0};
    for (int32_t i = 0; i < count; ++i) {
      if (i > 0) edges.push_back({i, i - 1});
      if (i > 0) arcs.push_back({i - 1, i - 1});
      if (i + 1 < count) arcs.push_back({i + 1, i});
      starts.push_back(static_cast<int32_t>(arcs.size()));
    }
    std::vector<float> weights(size), products(size), radial(count), lengths(count);
    std::ranges::generate(weights, draw);
    EdgeProducts(edges, v.data(), products.data());
    VertexGradients({starts, arcs}, weights.data(), v.data(), gradient.data(), radial.data());
    const auto entry = [&](size_t i, size_t k) { return v[i * kVertexRank + k]; };
    const auto product = [&](size_t i, size_t j) {
      double sum = 0;
      for (size_t k = 0; k < kVertexRank; ++k) sum += entry(i, k) * entry(j, k);
      return sum;
    };
    for (int32_t i = 0; i < count; ++i) {
      double along = 0;
      double last = 0;
      for (int32_t arc = starts[i]; arc < starts[i + 1]; ++arc) {
        const auto [head, edge] = arcs[arc];
        EXPECT_NEAR(products[edge], product(i, head), 1e-5);
        along += weights[edge] * product(i, head);
        last += weights[edge] * entry(head, kVertexRank - 1);
      }
      EXPECT_NEAR(product(i, i), 1, 1e-5);
      EXPECT_NEAR(radial[i], along, 1e-5);
      EXPECT_NEAR(gradient[(i + 1) * kVertexRank - 1], last - along * entry(i, kVertexRank - 1),
                  1e-5);
    }
    // The last vertex has one neighbour, and moves after it.
    MixVertices({starts, arcs}, weights.data(), 0, v.data(), lengths.data());
    EXPECT_NEAR(lengths.back(), std::abs(weights.back()), 1e-5);
    EXPECT_NEAR(product(size, size - 1), std::copysign(1, weights.back()), 1e-4);
  });
}

TEST(DenseKernels, TellDefiniteMatricesFromOthers) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    // I - factor * u u^T for a unit u has the least eigenvalue 1 - factor.
    std::vector<double> u(size);
    double squares = 0;
    for (double& entry : u) squares += std::pow(entry = draw(), 2);
    for (const double factor : {1 - 1e-9, 1 + 1e-9}) {
      const size_t stride = PadToLanes(size);
      std::vector<double> matrix(size * stride);
      for (size_t i = 0; i < size; ++i) {
        for (size_t j = i; j < size; ++j)
          matrix[i * stride + j] = (i == j ? 1 : 0) - factor * u[i] * u[j] / squares;
      }
      EXPECT_EQ(FactorsAsDefinite(size, stride, matrix.data(), {}), factor < 1);
    }
  });
}

TEST(DenseKernels, ChooseTheLargerAndSayWhich) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    std::vector<double> low(size), high(size), best(size);
    for (size_t k = 0; k < size; ++k) {
      low[k] = draw();
      high[k] = k % 5 == 0 ? -INFINITY : draw();
    }
    std::vector<uint8_t> wins(size / 8 + 9, 0xFF);
    ChooseLarger(size, low.data(), high.data(), best.data(), wins.data());
    for (size_t k = 0; k < size; ++k) {
      EXPECT_EQ(best[k], std::max(low[k], high[k]));
      EXPECT_EQ((wins[k / 8] >> k % 8 & 1) != 0, high[k] > low[k]);
    }
  });
}

TEST(DenseKernels, TakeEachColumnsLargestOverSomeRows) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    std::vector<double> matrix(4 * size + kMaxLanes), offsets(4), best(size + kMaxLanes);
    std::ranges::generate(matrix, draw);
    std::ranges::generate(offsets, draw);
    MaxOverRows(size, matrix.data(), std::vector{1, 3}, offsets.data(), best.data());
    for (size_t k = 0; k < size; ++k)
      EXPECT_EQ(best[k],
                std::max(matrix[size + k] - offsets[1], matrix[3 * size + k] - offsets[3]));
  });
}

TEST(ButterflyKernel, MaximizesOverEachBit) {
  ForEachTargetAndSize([](size_t size, auto draw) {
    const auto small = [&] { return static_cast<int16_t>(500 * draw()); };
    const int bits = 6 + static_cast<int>(size % 9);
    std::vector<int16_t> table(size_t{1} << bits), slopes(bits);
    std::ranges::generate(table, small);
    std::ranges::generate(slopes, small);
    for (int bit = 0; bit < bits; ++bit) {
      const Butterfly butterfly = {bits, bit, small(), small(), slopes.data()};
      std::vector<int16_t> plain = table, recorded = table, expected;
      std::vector<uint64_t> wins(table.size() / 64, ~uint64_t{0}), expected_wins(wins.size());
      MaximizeOverBit(butterfly, plain.data(), nullptr);
      MaximizeOverBit(butterfly, recorded.data(), wins.data());
      for (size_t i = 0; i < table.size(); ++i) {
        const int first = table[i & ~(size_t{1} << bit)];
        int second = table[i | size_t{1} << bit] + butterfly.constant;
        for (int k = 0; k < bits; ++k) second += (i >> k & 1) != 0 ? slopes[k] : 0;
        expected.push_back(static_cast<int16_t>(std::max(first, second) - butterfly.shift));
        expected_wins[i / 64] |= uint64_t{second > first} << i % 64;
      }
      EXPECT_TRUE(plain == expected && recorded == expected && wins == expected_wins) << bit;
    }
  });
}

}  // namespace
}  // namespace cornercut::core
