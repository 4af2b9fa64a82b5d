// Rows that are recovered from penalties, and colours that can be exchanged, against enumeration.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "tests/core/search/search_checks.h"
#include "tests/core/search/search_models.h"

namespace cornercut::core {
namespace {

using testing::ExactModel;

// Minimises over a table of variables, whose columns in the model are in any order.
class Table {
 public:
  Table(int items, int values, std::mt19937_64& random)
      : items_(items), values_(values), random_(random), columns_(items * values) {
    std::iota(columns_.begin(), columns_.end(), 0);
    std::ranges::shuffle(columns_, random);
    model.binaries = items * values;
    model.maximize = false;
    model.objective.decimals = std::array{0, 0, 1, 3, 7}[Below(5)];
  }

  int Below(int limit) { return static_cast<int>(random_() % limit); }

  // The same for each value, from `least` to 9.
  void AddClashes(int least) {
    for (int item = 0; item < items_; ++item) {
      for (int other = 0; other <= item; ++other) {
        const int cost = Below(3) == 0 ? 0 : least + Below(10 - least);
        for (int value = 0; value < values_; ++value)
          Pay(cost, {At(item, value), At(other, value)});
      }
    }
  }

  void AddAnyCosts(int count, int least) {
    for (; count > 0; --count)
      Pay(least + Below(10 - least), {Below(model.binaries), Below(model.binaries)});
  }

  std::vector<int32_t> Line(int number) const {
    std::vector<int32_t> line(number < items_ ? values_ : items_);
    for (int k = 0; k < std::ssize(line); ++k)
      line[k] = number < items_ ? At(number, k) : At(k, number - items_);
    return line;
  }

  // weight (sum - 1)^2
  void Penalize(const std::vector<int32_t>& line, int64_t weight) {
    Pay(weight, {});
    for (const int32_t a : line) {
      Pay(-2 * weight, {a});
      for (const int32_t b : line) Pay(weight, {a, b});
    }
  }

  void Require(const std::vector<int32_t>& line, bool exactly) {
    testing::ExactRow& row = model.rows.emplace_back(testing::ExactRow{{}, exactly ? 2 : 0, 2});
    for (const int32_t column : line) row.body.terms.push_back({1, {column}});
  }

  ExactModel model;

 private:
  int32_t At(int item, int value) const { return columns_[item * values_ + value]; }
  void Pay(int64_t units, std::vector<int32_t> columns) {
    model.objective.terms.push_back({units, std::move(columns)});
  }

  const int items_;
  const int values_;
  std::mt19937_64& random_;
  std::vector<int32_t> columns_;
};

// With solutions forbidden, an optimum that was lost shows in the bound.
void ExpectSolved(const ExactModel& exact, const PreparedModel& model) {
  SCOPED_TRACE(ToText(exact));
  const std::optional<long double> best = BestValue(exact, std::vector<int>(exact.binaries, -1));
  for (const bool forbid : {false, true}) {
    BoundTask task;
    task.forbid_solutions = forbid;
    if (forbid) task.best_value = -static_cast<double>(best.value_or(0)) + exact.objective.Real(2);
    const auto check = [&](const BoundResult& result) { ExpectValid(exact, best, result); };
    const Ending ending = RunSlices(model, task, 1000, /*cold=*/false, check, nullptr);
    if (forbid || !model.searchable()) continue;
    EXPECT_NEAR(-ending.value.value_or(kInfinite), best.value_or(0), exact.objective.Real(1) / 2);
  }
}

// The penalties run from far too weak to ample.
TEST(PenaltyRows, KeepTheOptimum) {
  std::array<int, 2> recovered = {};
  const int seeds = 500 / kSlowdown;
  for (int seed = 0; seed < seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const int items = 3 + seed / 2 % 2;
    const int values = seed % 7 == 0 ? 2 : 3;
    const bool both_ways = seed % 2 == 1;
    Table table(items, values, random);
    if (!both_ways) table.AddClashes(seed % 3 == 0 ? -4 : 1);
    table.AddAnyCosts(table.Below(25), seed % 5 == 0 ? -3 : 1);
    const int weight = 1 + table.Below(seed % 3 == 1 ? 12 : 60);
    for (int line = 0; line < items + (both_ways ? values : 0); ++line)
      table.Penalize(table.Line(line), weight + (table.Below(12) == 0 ? 1 : 0));
    const PreparedModel model(Write(table.model, testing::Form::kPolynomials));
    recovered[seed % 2] += model.program().rows.empty() ? 0 : 1;
    ExpectSolved(table.model, model);
  }
  if (kSlowdown > 1) return;
  for (const int count : recovered) {
    EXPECT_GT(count, seeds / 20);
    EXPECT_LT(count, seeds / 2 - seeds / 20);
  }
}

TEST(Symmetry, KeepsTheOptimumOfColouringsAndTheirNearMisses) {
  int broken = 0;
  const int seeds = 300 / kSlowdown;
  for (int seed = 0; seed < seeds && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const int values = 2 + seed % 3;
    const int items = 13 / values;
    Table table(items, values, random);
    table.AddClashes(seed % 2 == 0 ? -9 : 1);
    if (seed % 4 == 0) table.AddAnyCosts(1, -9);
    for (int line = 0; line < items; ++line) table.Require(table.Line(line), table.Below(6) > 0);
    if (seed % 11 == 0) table.Require(table.Line(items), /*exactly=*/true);
    const PreparedModel model(InAnyForm(table.model, random, /*exhaustive=*/false));
    broken += model.searchable() && !model.parts()[0]->symmetry_breaking.empty() ? 1 : 0;
    ExpectSolved(table.model, model);
  }
  EXPECT_GT(broken, seeds / 4);
}

}  // namespace
}  // namespace cornercut::core
