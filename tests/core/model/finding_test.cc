// Each way of linearising a product is found, and whatever is found is true.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <numeric>

#include "core/presolve/structure.h"
#include "core/search/slice.h"
#include "tests/support/hand_made_model.h"

namespace cornercut::core {
namespace {

using testing::HandMadeModel;
using testing::Way;
using testing::WrittenLp;

Model ModelOf(WrittenLp written, bool maximize) {
  struct Owner {
    WrittenLp lp;
    std::vector<int32_t> counting;
  };
  const auto owner = std::make_shared<Owner>(Owner{std::move(written), {}});
  const WrittenLp& lp = owner->lp;
  owner->counting.resize(lp.costs.size() + 1);
  std::iota(owner->counting.begin(), owner->counting.end(), 0);
  Model model;
  model.owner = owner;
  model.lower_bounds = lp.lower;
  model.upper_bounds = lp.upper;
  model.integer_columns = lp.integers;
  model.objective = {lp.costs, owner->counting, std::span(owner->counting).first(lp.costs.size())};
  model.maximize = maximize;
  model.rows = {lp.starts, lp.columns, lp.values, lp.row_lower, lp.row_upper};
  return model;
}

Model ModelOf(const HandMadeModel& made) { return ModelOf(made.Write(), made.maximize); }

double GateValue(const Gate& gate, std::span<const double> point) {
  const auto holds = [&](Literal input) { return point[input / 2] == 1 - input % 2; };
  const int64_t count = std::ranges::count_if(gate.inputs, holds);
  return count == (gate.parity ? 1 : std::ssize(gate.inputs)) ? 1 : 0;
}

// Binary columns with a cost of 1, to be maximised.
HandMadeModel Binaries(int count) {
  HandMadeModel model;
  model.columns.assign(count, {true, 100});
  return model;
}

TEST(Finding, FindsEachWayOfWritingAProduct) {
  int whole = 0;
  for (int seed = 0; seed < 1000 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    constexpr int kProducts = 14;
    const auto way = static_cast<Way>(seed % testing::kWays);
    const Reduction reduction(ModelOf(RandomHandMade(way, 6, kProducts, seed % 3 == 0, random)));
    const Program& program = reduction.program();
    // Now and then the rows can also be read with a factor as the product.
    EXPECT_GE(reduction.found().gates.size(), kProducts - 3);
    if (program.num_variables <= 6 && program.priced.empty() && program.rows.size() <= 1) ++whole;
  }
  EXPECT_GE(whole, 990);
}

TEST(Finding, WhatIsFoundHoldsInNearMissesToo) {
  const char* wanted = std::getenv("CORNERCUT_FINDING_MODELS");
  int64_t gates = 0;
  int seed = 0;
  for (; seed < (wanted == nullptr ? 600 : std::atoi(wanted)) && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    HandMadeModel made =
        RandomHandMade(static_cast<Way>(seed % testing::kWays), 4, 4, random() % 2 == 0, random);
    for (int faults = static_cast<int>(random() % 4); faults > 0; --faults)
      Spoil(/*keep_types=*/false, random, made);
    const PreparedModel model(ModelOf(made));
    const std::vector<Gate>& found = model.reduction().found().gates;
    gates += std::ssize(found);
    const double sense = made.maximize ? 1 : -1;
    double best = -kInfinite;
    double best_at_gates = -kInfinite;
    for (const std::vector<double>& point : made.Points()) {
      bool at_gates = true;
      for (const Gate& gate : found) {
        const bool equal = point[gate.column] == GateValue(gate, point);
        ASSERT_TRUE(equal || gate.tie != Tie::kEqual) << gate.column;
        at_gates &= equal;
      }
      best = std::max(best, sense * made.Objective(point));
      if (at_gates) best_at_gates = std::max(best_at_gates, sense * made.Objective(point));
    }
    EXPECT_EQ(best_at_gates, best);
    BoundTask task;
    task.most_seconds = 0.002;
    SearchCache cache(1 << 20);
    const BoundResult result = BoundModel(model, task, cache, {});
    EXPECT_TRUE(!result.infeasible || std::isinf(best));
    EXPECT_GE(sense * result.bound.value_or(sense * kInfinite), best - 1e-11);
  }
  EXPECT_GT(gates, 2 * seed);
}

TEST(Finding, ANodeOnAOneSidedColumnKeepsItsPoints) {
  // y >= a + b - 1 allows y = 1 beside a = 0.
  HandMadeModel made = Binaries(3);
  made.columns[2] = {false, -150};
  made.rows.push_back({{0, 1, 2}, {10, 10, -10}, 10});
  const Reduction reduction(ModelOf(made));
  ASSERT_EQ(reduction.found().gates.size(), 1);
  std::vector<Fixing> fixings(2, Fixing::kFree);
  EXPECT_TRUE(reduction.translation().Narrow(2, 1, 1, fixings));
  EXPECT_THAT(fixings, ::testing::Each(Fixing::kFree));
}

TEST(Finding, CutsGetNoOneSidedGateOfAnIncompleteModel) {
  std::mt19937_64 random(1);
  Model model = ModelOf(RandomHandMade(Way::kOneSided, 5, 8, false, random));
  EXPECT_EQ(GatesForCuts(Reduction(model)).size(), 8);
  model.incomplete = true;
  const Reduction reduction(model);
  EXPECT_THAT(GatesForCuts(reduction), ::testing::IsEmpty());
  EXPECT_THAT(FindConstraints(reduction), ::testing::IsEmpty());
}

TEST(Finding, AnEquationWhoseCarrierIsCappedHoldsItsProducts) {
  std::mt19937_64 random(2);
  HandMadeModel made = RandomHandMade(Way::kOneSided, 5, 8, false, random);
  made.carrier = testing::Carrier::kEquation;
  WrittenLp lp = made.Write();
  (made.maximize ? lp.upper : lp.lower).back() = 0;
  EXPECT_THAT(Reduction(ModelOf(lp, made.maximize)).found().gates, ::testing::IsEmpty());
}

TEST(Finding, ReadsAProductFromAPolynomialRow) {
  Model model = ModelOf(Binaries(4));
  const std::vector<double> coefficients = {-0.3, 0.3};
  const std::vector<int32_t> starts = {0, 3, 4};
  const std::vector<int32_t> columns = {0, 1, 2, 3};
  for (const auto& [lower, upper, count] :
       {std::tuple(0.0, 0.0, 1), {-kNoBound, 0, 1}, {0, kNoBound, 0}, {0, 0.3, 0}}) {
    model.polynomial_rows = {{{coefficients, starts, columns}, lower, upper}};
    const Reduction reduction(model);
    EXPECT_EQ(reduction.found().gates.size(), count);
    EXPECT_EQ(reduction.program().num_variables, 4 - count);
  }
}

TEST(Finding, LeavesOrdinaryLinearModelsAlone) {
  constexpr int kSide = 12;
  HandMadeModel packing = Binaries(kSide * kSide);
  HandMadeModel location = Binaries(kSide * kSide + kSide);
  HandMadeModel covering = Binaries(kSide * kSide);
  HandMadeModel start_ups = Binaries(kSide * kSide);
  for (int32_t i = 0; i < kSide; ++i) {
    HandMadeModel::Row choose = {{}, std::vector<int64_t>(kSide, 10), 10};
    location.columns[kSide * kSide + i].cost = -100;
    for (int32_t j = 0; j < kSide; ++j) {
      const int32_t cell = i * kSide + j;
      packing.rows.push_back({{cell, i * kSide + (j + 1) % kSide}, {10, 10}, 10});
      packing.rows.push_back({{cell, (cell + kSide) % (kSide * kSide)}, {10, 10}, 10});
      location.rows.push_back({{cell, kSide * kSide + j}, {10, -10}, 0});
      choose.columns.push_back(cell);
      if (cell % 2 == 0 || cell + 1 == kSide * kSide) continue;
      start_ups.columns[cell] = {false, -100};
      start_ups.rows.push_back({{cell + 1, cell - 1, cell}, {10, -10, -10}, 0});
    }
    location.rows.push_back(choose);
    // Each row has a column of its own.
    covering.columns[kSide + i].cost = -100;
    covering.rows.push_back(
        {{i, (i + 1) % kSide, (i + 3) % kSide, kSide + i}, {-10, -10, -10, -10}, -10});
  }
  covering.rows.push_back({{0, 5, 7}, {-10, -10, -10}, -10});
  // Facility location is found, but not with capacities.
  EXPECT_TRUE(PreparedModel(ModelOf(location)).searchable());
  for (int32_t j = 0; j < kSide; ++j) {
    HandMadeModel::Row capacity = {{kSide * kSide + j}, std::vector<int64_t>(kSide + 1, 10), 0};
    capacity.values[0] = -30;
    for (int32_t i = 0; i < kSide; ++i) capacity.columns.push_back(i * kSide + j);
    location.rows.push_back(capacity);
  }
  for (const HandMadeModel* made : {&packing, &location, &covering, &start_ups}) {
    const PreparedModel model(ModelOf(*made));
    EXPECT_FALSE(model.searchable());
    EXPECT_EQ(Summarize(model.reduction()),
              made == &start_ups ? "Found 71 products, too few or too loosely linked to be of use."
                                 : "Found no products of binary variables.");
  }
}

TEST(Finding, SaysWhatItFound) {
  std::mt19937_64 random(3);
  HandMadeModel made = RandomHandMade(Way::kOneSidedXor, 5, 10, false, random);
  made.carrier = testing::Carrier::kInequality;
  EXPECT_EQ(Summarize(Reduction(ModelOf(made))),
            "Found a quadratic objective given through a row and 10 XOR columns (10 one-sided), "
            "over 5 binary variables.");
}

}  // namespace
}  // namespace cornercut::core
