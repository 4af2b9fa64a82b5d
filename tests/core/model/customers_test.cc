// Facility location and coverage in linear models and polynomials, and their near misses.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <random>

#include "tests/core/search/search_checks.h"

namespace cornercut::core {
namespace {

// Each customer is written in one of the usual ways. The first columns are the sites.
class SitingModel {
 public:
  explicit SitingModel(uint64_t seed)
      : random_(seed), sites_(3 + Pick(2)), maximize_(Pick(2) == 0) {
    const bool costly = Pick(2) == 0;
    Entries budget;
    for (int j = 0; j < sites_; ++j) budget.emplace_back(AddColumn(costly ? -Worth() : 0, true), 1);
    if (!costly || Pick(2) == 0) AddRow(budget, Pick(2) == 0 ? 2 : -kInfinite, 2);
    std::vector<Entries> served(sites_);
    while (std::ssize(lower_) < sites_ + 4) Pick(3) == 0 ? AddItem() : AddCustomer(served);
    for (int j = 0; j < sites_; ++j) {
      if (served[j].empty()) continue;
      served[j].emplace_back(j, -static_cast<double>(served[j].size() + Pick(2)));
      AddRow(served[j], -kInfinite, 0);
    }
    if (Pick(6) == 0) lower_[0] = upper_[0] = Pick(2);
  }

  // Changes one number, or one column's kind.
  void Spoil() {
    const size_t row = Pick(static_cast<int>(row_lower_.size()));
    const size_t column = Pick(static_cast<int>(lower_.size()));
    const int way = Pick(7);
    if (way == 0) values_[starts_[row]] *= std::array{0.5, 2.0, -1.0}[Pick(3)];
    if (way == 1) values_[starts_[row + 1] - 1] *= std::array{0.5, 2.0, 0.0}[Pick(3)];
    if (way == 2) row_upper_[row] += std::abs(values_[starts_[row]]) * (1 + Pick(2)) / 2;
    if (way == 3) columns_[starts_[row]] = static_cast<int32_t>(column);
    if (way == 4) upper_[column] = std::max(lower_[column], std::array{0.0, 0.5, 2.0}[Pick(3)]);
    if (way == 5) costs_[column] *= -1;
    if (way == 6) std::erase(integers_, column);
  }

  Model view() {
    terms_.resize(costs_.size() + 1);
    std::iota(terms_.begin(), terms_.end(), 0);
    Model model;
    model.lower_bounds = lower_;
    model.upper_bounds = upper_;
    model.integer_columns = integers_;
    model.maximize = maximize_;
    model.objective = {costs_, terms_, std::span(terms_).first(costs_.size())};
    model.rows = {starts_, columns_, values_, row_lower_, row_upper_};
    return model;
  }

  // To be maximised.
  std::optional<double> Gain(std::span<const double> x) const {
    for (size_t row = 0; row < row_lower_.size(); ++row) {
      double sum = 0;
      for (int32_t k = starts_[row]; k < starts_[row + 1]; ++k) sum += values_[k] * x[columns_[k]];
      if (sum < row_lower_[row] - 1e-9 || sum > row_upper_[row] + 1e-9) return std::nullopt;
    }
    return sense() * std::inner_product(x.begin(), x.end(), costs_.begin(), 0.0);
  }

  // With the continuous columns in halves.
  std::optional<double> Best(std::vector<double>& x) const {
    const size_t j = x.size();
    if (j == lower_.size()) return Gain(x);
    std::optional<double> best;
    const int step = std::ranges::count(integers_, j) > 0 ? 2 : 1;
    for (int halves = 2 * static_cast<int>(lower_[j]); halves <= 2 * upper_[j]; halves += step) {
      x.push_back(halves / 2.0);
      best = std::max(best, Best(x));
      x.pop_back();
    }
    return best;
  }

  double sense() const { return maximize_ ? 1 : -1; }

 private:
  using Entries = std::vector<std::pair<int32_t, double>>;

  int Pick(int count) { return static_cast<int>(random_() % count); }
  double Worth() { return (1 + Pick(99)) * std::array{1.0, 0.01, 0.37, 1000.0}[Pick(4)]; }

  int32_t AddColumn(double gain, bool integer) {
    const auto column = static_cast<int32_t>(lower_.size());
    lower_.push_back(0);
    upper_.push_back(1);
    costs_.push_back(sense() * gain);
    if (integer) integers_.push_back(column);
    return column;
  }

  void AddRow(const Entries& entries, double lower, double upper) {
    const double scale = std::array{1.0, 1.0, -1.0, 0.25, -30.0}[Pick(5)];
    for (const auto& [column, value] : entries) {
      columns_.push_back(column);
      values_.push_back(scale * value);
    }
    starts_.push_back(static_cast<int32_t>(columns_.size()));
    row_lower_.push_back(scale * (scale > 0 ? lower : upper));
    row_upper_.push_back(scale * (scale > 0 ? upper : lower));
  }

  // Its options are tied to their sites one by one, or in `served`, or are sites or always open.
  void AddCustomer(std::vector<Entries>& served) {
    const int side = Pick(3);
    const int first = Pick(sites_);
    Entries choice;
    for (int k = 0; k < 3; ++k) {
      const int site = (first + k) % sites_;
      const int way = Pick(k == 0 ? 6 : 4);
      const double gain = side != 2 && Pick(2) == 0 ? Worth() : -Worth();
      choice.emplace_back(way == 5 ? site : AddColumn(gain, Pick(2) == 0), 1);
      if (way < 3) AddRow({choice.back(), {site, -1}}, -kInfinite, 0);
      if (way == 3) served[site].push_back(choice.back());
    }
    AddRow(choice, side == 0 ? -kInfinite : 1, side == 2 ? kInfinite : 1);
  }

  // As a reward, as one that is tied from both sides, or as a penalty.
  void AddItem() {
    const int way = Pick(3);
    const int first = Pick(sites_);
    const int32_t own = AddColumn(way == 2 ? -Worth() : Worth(), Pick(2) == 0);
    Entries row = {{own, way == 2 ? 1 : -1}};
    for (int k = 0; k < 2; ++k) {
      row.emplace_back((first + k) % sites_, 1);
      if (way == 1) AddRow({row.back(), {own, -1}}, -kInfinite, 0);
    }
    AddRow(row, way == 2 ? 1 : 0, kInfinite);
  }

  std::mt19937_64 random_;
  const int sites_;
  const bool maximize_;
  std::vector<double> lower_, upper_, costs_, values_, row_lower_, row_upper_;
  std::vector<int32_t> integers_, terms_, columns_;
  std::vector<int32_t> starts_ = {0};
};

TEST(Customers, WhatIsFoundHasTheSameOptimum) {
  const int count = FromEnvironment("CORNERCUT_FINDING_MODELS", 1500 / kSlowdown);
  std::array<int, 2> found = {};
  for (int seed = 0; seed < count && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    SitingModel written(seed);
    if (seed % 2 == 1) written.Spoil();
    const PreparedModel model(written.view());
    if (!model.program().concave.has_value()) continue;
    ++found[seed % 2];
    std::vector<double> x;
    const std::optional<double> best = written.Best(x);
    const Ending ending = RunSlices(model, {}, 100, /*cold=*/false, [](const BoundResult&) {});
    ASSERT_EQ(ending.last.infeasible, !best.has_value());
    if (!best.has_value()) continue;
    EXPECT_GE(written.sense() * ending.last.bound.value_or(0), *best - 1e-10);
    EXPECT_NEAR(written.sense() * ending.last.bound.value_or(kInfinite), *best, 1e-2);
    ASSERT_FALSE(ending.solution.empty());
    EXPECT_NEAR(written.Gain(ending.solution).value_or(kInfinite), *best, 1e-2);
  }
  // In the others, no customer has any use for a site.
  EXPECT_GT(found[0], count * 0.4);
  EXPECT_GT(found[1], count / 10);
}

// Items of 3 to 5 of 9 sites, with every product of (1 - chance * x) multiplied out.
TEST(Customers, CoverageIsFoundInAPolynomial) {
  constexpr int kSites = 9;
  for (int seed = 0; seed < 100 / kSlowdown; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    std::vector<double> coefficients, values(1 << kSites);
    std::vector<int32_t> starts = {0}, variables, sites(kSites);
    std::iota(sites.begin(), sites.end(), 0);
    for (int item = 0; item < 12; ++item) {
      std::ranges::shuffle(sites, random);
      std::vector<double> chances(3 + random() % 3, 1);
      for (double& chance : chances) chance -= seed % 2 * static_cast<double>(random() % 90) / 100;
      const double weight = static_cast<double>(1 + random() % 999) / 10;
      for (uint32_t subset = 1; subset < 1U << chances.size(); ++subset) {
        coefficients.push_back(-weight);
        for (size_t k = 0; k < chances.size(); ++k) {
          if ((subset >> k & 1) == 0) continue;
          coefficients.back() *= -chances[k];
          variables.push_back(sites[k]);
        }
        starts.push_back(static_cast<int32_t>(variables.size()));
      }
      for (uint32_t set = 0; set < values.size(); ++set) {
        double missed = 1;
        for (size_t k = 0; k < chances.size(); ++k)
          missed *= 1 - chances[k] * (set >> sites[k] & 1);
        values[set] += std::popcount(set) <= 3 ? weight * (1 - missed) : 0;
      }
    }
    const std::vector<double> zeros(kSites), ones(kSites, 1), sides = {0, 3};
    const std::vector<int32_t> ends = {0, kSites};
    Model written;
    written.lower_bounds = zeros;
    written.upper_bounds = ones;
    written.integer_columns = sites;
    written.maximize = true;
    written.objective = {coefficients, starts, variables};
    written.rows = {ends, sites, ones, std::span(sides).first(1), std::span(sides).last(1)};
    const PreparedModel model(written);
    BoundTask task;
    task.method_name = "service prices";
    task.no_local_search = true;
    ASSERT_THAT(MethodsOf(model), ::testing::Contains(task.method_name));
    const double best = std::ranges::max(values);
    const Ending ending = RunSlices(model, task, 100, /*cold=*/false, [&](const BoundResult& each) {
      EXPECT_GE(each.bound.value_or(kInfinite), best - 1e-11);
    });
    EXPECT_NEAR(ending.last.bound.value_or(0), best, 1e-5);
    EXPECT_NEAR(ending.value.value_or(0), best, 1e-5);
  }
}

}  // namespace
}  // namespace cornercut::core
