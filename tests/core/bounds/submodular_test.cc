// Every method for submodular functions, at nodes and to the end, against enumeration.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <numeric>

#include "core/kernels/matrix.h"
#include "tests/core/search/search_checks.h"
#include "tests/core/small_cases.h"

namespace cornercut::core {
namespace {

// Pairs of treatments, or a factorial in any units. Some points are repeated, negated or left out.
SmallFunction StructuredDesign(Random& random) {
  std::vector<std::vector<double>> points;
  if (random() % 2 == 0) {
    const size_t treatments = 4 + random() % 2;
    const size_t kept = treatments - random() % 2;
    for (size_t pair = 0; pair < treatments * treatments; ++pair) {
      if (pair / treatments >= pair % treatments) continue;
      std::vector<double>& point = points.emplace_back(treatments);
      point[pair / treatments] = 1;
      point[pair % treatments] = -1;
      point.resize(kept);
    }
  } else {
    const double centre = std::array{0.0, 0.0, 1.0, 20.3}[random() % 4];
    const double step = std::array{1.0, 0.1, 7.5}[random() % 3];
    const size_t dimension = 3 + random() % 4;
    for (int k = 0; k < 9; ++k) {
      const std::div_t levels = std::div(k, 3);
      const double a = centre + step * (levels.quot - 1);
      const double b = levels.rem - 1;
      points.push_back({1, a, b, a * b, a * a, b * b});
      points.back().resize(dimension);
    }
  }
  if (points.size() == 6 && random() % 2 == 0) {
    for (size_t k = 0; k < 6; ++k) points.push_back(points[k]);
  }
  if (points.size() < 12 && random() % 3 == 0) points.push_back(points[random() % points.size()]);
  if (random() % 4 == 0) points.erase(points.begin() + 1);
  std::ranges::shuffle(points, random);
  std::vector<double> columns;
  for (const std::vector<double>& point : points) {
    const double sign = random() % 4 == 0 ? -1 : 1;
    for (const double entry : point) columns.push_back(sign * entry);
  }
  return MakeSmallDesign(static_cast<int32_t>(points[0].size()),
                         std::array{1e-6, 1e-6, 1e-4, 0.3}[random() % 4], columns,
                         std::vector<int32_t>(points.size(), 1));
}

// weight * f(x) + costs . x, under a budget, a knapsack or neither, and perhaps other rows.
class SubmodularModel {
 public:
  SubmodularModel(SmallFunction small, bool plain, Random& random)
      : small_(std::move(small)), lower_(small_.size), upper_(small_.size, 1), x_(small_.size) {
    const int32_t n = small_.size;
    std::iota(x_.begin(), x_.end(), 0);
    const bool costly = !plain && random() % 3 == 0;
    const double weight = std::array{1.0, 1.0, 0.3, 250.0}[random() % 4];
    for (int32_t j = 0; j < n; ++j) {
      costs_.push_back(
          costly ? weight * small_.scale * 0.01 * (20 - static_cast<int>(random() % 150)) : 0);
      if (random() % (plain ? 40 : 15) == 0) lower_[j] = upper_[j] = random() % 2;
    }
    costs_.push_back(weight);
    const int style = plain ? 0 : random() % 4;
    if (style < 3)
      AddRow(random, 100, style == 2 ? 9 : 1, /*exact=*/random() % 2 == 0 && style < 2);
    for (int more = plain ? 0 : random() % 3; more > 0; --more)
      AddRow(random, 40, random() % 2 == 0 ? 1 : 5, /*exact=*/random() % 4 == 0);
    lower_.push_back(-kInfinite);
    upper_.push_back(kInfinite);
    terms_.resize(n + 2);
    std::iota(terms_.begin(), terms_.end(), 0);
  }

  Model view() const {
    const std::span<const int32_t> columns = std::span(terms_).first(costs_.size());
    Model model;
    model.lower_bounds = lower_;
    model.upper_bounds = upper_;
    model.maximize = true;
    model.objective = {costs_, terms_, columns};
    model.rows = {starts_, columns_, values_, row_lower_, row_upper_};
    model.constraints.push_back({small_.function, x_, {columns.last(1), one_}});
    return model;
  }

  std::optional<Exact> ValueAt(uint32_t set) const {
    Exact value = costs_.back() * small_.values[set];
    for (int32_t j = 0; j < small_.size; ++j) {
      const double bit = set >> j & 1;
      if (bit < lower_[j] || bit > upper_[j]) return std::nullopt;
      value += bit * costs_[j];
    }
    for (size_t row = 0; row < row_lower_.size(); ++row) {
      double sum = 0;
      for (int32_t k = starts_[row]; k < starts_[row + 1]; ++k)
        sum += (set >> columns_[k] & 1) * values_[k];
      if (sum < row_lower_[row] - 1e-9 || sum > row_upper_[row] + 1e-9) return std::nullopt;
    }
    return value;
  }

  // Of the sets that agree with `ones` on `mask`.
  std::optional<Exact> Best(uint32_t mask, uint32_t ones) const {
    std::optional<Exact> best;
    for (uint32_t set = 0; set < small_.values.size(); ++set) {
      if ((set & mask) == ones) best = std::max(best, ValueAt(set));
    }
    return best;
  }

  int32_t size() const { return small_.size; }
  double unit() const { return costs_.back() * small_.scale; }

 private:
  void AddRow(Random& random, uint32_t percent, uint32_t heaviest, bool exact) {
    const double scale = std::array{1.0, 0.1, -3.0}[heaviest > 1 ? random() % 3 : 0];
    uint32_t total = 0;
    for (int32_t j = 0; j < small_.size; ++j) {
      if (random() % 100 >= percent) continue;
      const uint32_t weight = 1 + random() % heaviest;
      total += weight;
      columns_.push_back(j);
      values_.push_back(scale * weight);
    }
    const auto side = scale * static_cast<double>(1 + random() % (1 + 3 * total / 4));
    const bool at_least = (percent < 100 && random() % 3 == 0) != (scale < 0);
    starts_.push_back(static_cast<int32_t>(columns_.size()));
    row_lower_.push_back(exact || at_least ? side : -kInfinite);
    row_upper_.push_back(exact || !at_least ? side : kInfinite);
  }

  SmallFunction small_;
  std::vector<double> lower_, upper_, costs_, values_, row_lower_, row_upper_;
  std::vector<int32_t> x_, terms_, columns_;
  std::vector<int32_t> starts_ = {0};
  std::array<double, 1> one_ = {1};
};

void ExpectCovers(const SubmodularModel& exact, std::optional<Exact> best,
                  const BoundResult& result) {
  if (best.has_value()) {
    EXPECT_FALSE(result.infeasible);
    EXPECT_GE(result.bound.value_or(kInfinite), *best - 1e-14 * (exact.unit() + std::abs(*best)));
  }
  if (result.solution.empty()) return;
  uint32_t set = 0;
  for (int32_t j = 0; j < exact.size(); ++j) set |= (result.solution[j] == 1 ? 1U : 0U) << j;
  EXPECT_NEAR(result.solution_value, exact.ValueAt(set).value_or(kInfinite), 1e-7 * exact.unit());
}

void ExpectSolved(const SubmodularModel& exact, const PreparedModel& model, BoundTask task,
                  Random& random) {
  const std::optional<Exact> best = exact.Best(0, 0);
  task.most_seconds = random() % 4 == 0 ? kOneStep : 1;
  task.forbid_solutions = random() % 4 == 0;
  task.no_local_search = random() % 2 == 0;
  const Ending ending =
      RunSlices(model, task, 100'000, /*cold=*/random() % 2 == 0,
                [&](const BoundResult& each) { ExpectCovers(exact, best, each); });
  EXPECT_EQ(ending.last.infeasible, !best.has_value());
  if (!best.has_value() || !model.searchable()) return;
  const double gap = 1e-6 * exact.unit() + 2e-8 * std::abs(*best);
  EXPECT_NEAR(ending.last.bound.value_or(kInfinite), *best, gap);
  EXPECT_NEAR(ending.value.value_or(task.forbid_solutions ? *best : kInfinite), *best, gap);
}

// A cutoff just below the optimum makes a method fix all that it can.
void ExpectNodeCovered(const SubmodularModel& exact, const PreparedModel& model, BoundTask task,
                       Random& random) {
  const uint32_t all = (1U << exact.size()) - 1;
  const uint32_t mask = random() % 3 == 0 ? 0 : all & random() & (random() >> 8);
  const uint32_t ones = mask & random();
  std::vector<int32_t> columns;
  std::vector<double> values;
  for (int32_t j = 0; j < exact.size(); ++j) {
    if ((mask >> j & 1) == 0) continue;
    columns.push_back(j);
    values.push_back(ones >> j & 1);
  }
  const std::optional<Exact> best = exact.Best(mask, ones);
  task.node = {columns, values, values};
  task.no_branching = random() % 2 == 0;
  task.forbid_solutions = true;
  if (best.has_value()) task.best_value = *best - exact.unit() * (random() % 2 == 0 ? 2e-6 : 0.1);
  SearchCache cache(1 << 20);
  ExpectCovers(exact, best, BoundModel(model, task, cache, {}));
}

TEST(Submodular, EveryMethodReachesTheOptimumAndNeverPassesIt) {
  const int first = FromEnvironment("CORNERCUT_BOUND_SEED", 0);
  const int count = FromEnvironment("CORNERCUT_SUBMODULAR_MODELS", 600 / kSlowdown);
  std::map<std::string_view, int> runs;
  for (int seed = first; seed < first + count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    constexpr Kind kKinds[] = {Kind::kFacilityLocation, Kind::kCoverage, Kind::kEntropy,
                               Kind::kDOptimal};
    const bool structured = seed % 5 == 4;
    const double scale = std::array{1.0, 1.0, 1e-7, 0.03, 1e5}[random() % 5];
    SmallFunction small =
        structured ? StructuredDesign(random)
                   : MakeSmallFunction(kKinds[seed % 5], 3 + random() % 8, scale, random);
    const SubmodularModel exact(std::move(small), random() % (structured ? 5 : 2) != 0, random);
    const PreparedModel model(exact.view());
    for (const std::string_view method : MethodsOf(model)) {
      SCOPED_TRACE(method);
      ++runs[method];
      BoundTask task;
      task.method_name = method;
      ExpectSolved(exact, model, task, random);
      for (int node = 0; node < 3; ++node) ExpectNodeCovered(exact, model, task, random);
    }
  }
  if (kSlowdown > 1 || HasFailure()) return;
  EXPECT_EQ(runs.size(), 5);
  for (const auto& [method, number] : runs) EXPECT_GT(number, count / 10) << method;
}

TEST(Submodular, EigenvectorsRebuildTheirMatrix) {
  ForEachVectorTarget([](const char* target) {
    Random random(1);
    for (size_t size = 1; size < 40; size += 1 + size / 6) {
      // It has fewer rows than columns for odd sizes, and so repeats the eigenvalue 0.
      PaddedMatrix rows(size % 2 == 0 ? 2 * size : size / 2, size), matrix, turned;
      for (size_t k = 0; k < rows.rows() * size; ++k)
        rows[k / size][k % size] = Draw(random, -1, 1);
      MultiplyTransposed(rows, rows, matrix);
      PaddedMatrix vectors = matrix;
      std::vector<double> values(size);
      Diagonalize(vectors, values);
      EXPECT_TRUE(std::ranges::is_sorted(values, std::greater()));
      MultiplyMatrices(matrix, vectors, turned);
      for (size_t k = 0; k < size * size; ++k) {
        const size_t i = k / size;
        const size_t j = k % size;
        ASSERT_NEAR(turned[i][j], vectors[i][j] * values[j], 1e-6 * values[0]) << target;
        ASSERT_NEAR(std::inner_product(vectors[i], vectors[i] + size, vectors[j], 0.0), i == j,
                    1e-13);
      }
    }
  });
}

}  // namespace
}  // namespace cornercut::core
