// CBC, GLPK and `solve` on models of which nothing is declared, against enumeration.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <CbcModel.hpp>
#include <OsiClpSolverInterface.hpp>
#include <string>
#include <vector>

#include "client/solve/solvers/glpk_model.h"
#include "client/solve/solvers/osi_model.h"
#include "cornercut/cbc.h"
#include "cornercut/glpk.h"
#include "tests/client/solve/small_problems.h"
#include "tests/support/hand_made_model.h"

namespace cornercut::solve {
namespace {

using ::cornercut::testing::HandMadeModel;
using ::cornercut::testing::Way;

Problem AsProblem(const HandMadeModel& made) {
  const testing::WrittenLp lp = made.Write();
  const auto open = [](double bound) { return std::abs(bound) < 1e20 ? bound : bound * kInfinity; };
  Problem problem;
  problem.maximize = made.maximize;
  for (int32_t j = 0; j < std::ssize(lp.costs); ++j) {
    problem.variables.push_back({"x" + std::to_string(j), open(lp.lower[j]), open(lp.upper[j]),
                                 std::ranges::count(lp.integers, j) > 0});
    if (lp.costs[j] != 0) problem.objective.push_back({lp.costs[j], {j}});
  }
  for (size_t i = 0; i < lp.row_lower.size(); ++i) {
    Inequality row = {"", {}, open(lp.row_lower[i]), open(lp.row_upper[i])};
    for (int32_t k = lp.starts[i]; k < lp.starts[i + 1]; ++k) {
      if (lp.values[k] != 0) row.body.push_back({lp.values[k], {lp.columns[k]}});
    }
    std::ranges::sort(row.body, {}, &Term::variables);
    if (!row.body.empty()) problem.constraints.push_back(std::move(row));
  }
  return problem;
}

// Whether the point is at the products and gates that a request lists.
bool IsAsListed(const v1::Relaxation& lp, const std::vector<double>& point) {
  const v1::Products& products = lp.products();
  for (int k = 0; k < products.columns_size(); ++k) {
    double value = 1;
    for (int f = products.factor_starts(k); f < products.factor_starts(k + 1); ++f)
      value *= point[products.factors(f)];
    if (point[products.columns(k)] != value) return false;
  }
  const v1::Gates& gates = lp.gates();
  for (int k = 0; k < gates.columns_size(); ++k) {
    const auto bit =
        static_cast<int>(point[gates.first_inputs(k)] + 2 * point[gates.second_inputs(k)]);
    if (point[gates.columns(k)] != (gates.truth_tables(k) >> bit & 1)) return false;
  }
  return true;
}

std::optional<double> SolveUndeclared(const std::string& solver, const LinearModel& linear,
                                      Separator& separator) {
  if (solver == "glpk") {
    const GlpkProblem lp = LoadGlpk(linear);
    glp_iocp parameters;
    glp_init_iocp(&parameters);
    parameters.msg_lev = GLP_MSG_OFF;
    parameters.presolve = GLP_ON;
    parameters.tol_int = 1e-9;
    const GlpkAttachment attachment(lp.get(), parameters, separator);
    glp_intopt(lp.get(), &parameters);
    if (glp_mip_status(lp.get()) != GLP_OPT) return std::nullopt;
    return linear.ToFileSense(glp_mip_obj_val(lp.get()));
  }
  OsiClpSolverInterface lp;
  LoadModel(linear, lp);
  CbcModel model(lp);
  model.setLogLevel(0);
  AttachToCbc(model, separator);
  model.branchAndBound();
  if (!model.isProvenOptimal()) return std::nullopt;
  return linear.ToFileSense(model.getObjValue());
}

class Undeclared : public ::testing::TestWithParam<const char*> {
 protected:
  // Every third model is a near miss.
  void Make(int seed) {
    std::mt19937_64 random(seed);
    const bool spoilt = seed % 3 == 0;
    made_ = RandomHandMade(static_cast<Way>(seed % testing::kWays), 5, 7,
                           spoilt || random() % 2 == 0, random);
    for (int faults = spoilt ? 2 : 0; faults > 0; --faults)
      Spoil(/*keep_types=*/true, random, made_);
    points_ = made_.Points();
    best_.reset();
    for (const std::vector<double>& point : points_) {
      const double value = made_.Objective(point);
      if (!best_.has_value() || (value > *best_) == made_.maximize) best_ = value;
    }
  }

  // Fails the test if a global cut removes a point that it must keep.
  SeparatorOptions Watch(int first_column) {
    SeparatorOptions options;
    options.warn = [](const std::string& text) { ADD_FAILURE() << text; };
    options.observer = [=, this](const v1::SeparateRequest& request,
                                 const v1::SeparateResponse& reply) {
      for (const v1::Row& row : reply.rows()) {
        ++(request.relaxation().has_gates() ? gate_cuts_ : product_cuts_)[row.family()];
      }
      for (std::vector<double> point : points_) {
        point.insert(point.begin(), first_column, 0.0);
        if (!IsAsListed(request.relaxation(), point)) continue;
        for (const v1::Row& row : reply.rows()) {
          long double activity = 0;
          for (int k = 0; k < row.columns_size(); ++k)
            activity += static_cast<long double>(row.coefficients(k)) * point[row.columns(k)];
          ASSERT_TRUE(row.local() || activity >= row.lower_bound() - 1e-11) << row.DebugString();
        }
      }
    };
    return options;
  }

  void ExpectBest(std::optional<double> value) const {
    ASSERT_EQ(value.has_value(), best_.has_value());
    EXPECT_NEAR(value.value_or(0), best_.value_or(0), 1e-3);
  }

  HandMadeModel made_;
  std::vector<std::vector<double>> points_;
  std::optional<double> best_;
  std::map<v1::Family, int> gate_cuts_;
  std::map<v1::Family, int> product_cuts_;
};

TEST_P(Undeclared, BoundsReachTheOptimum) {
  int bounded = 0;
  for (int seed = 0; seed < 120 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Make(seed);
    Separator separator(Embedded(), Watch(GetParam() == std::string("glpk") ? 1 : 0));
    ExpectBest(SolveUndeclared(GetParam(), Linearize(AsProblem(made_), false), separator));
    // Some are solved by their first LP.
    if (separator.statistics().bound_method != v1::BOUND_METHOD_UNSPECIFIED &&
        separator.found().find(" column") != std::string::npos) {
      ++bounded;
    }
  }
  EXPECT_GT(bounded, 45);
}

TEST_P(Undeclared, CutsKeepThePointsAndTheOptimum) {
  const std::vector<v1::Family> families = {v1::FAMILY_ODD_CYCLE, v1::FAMILY_ENVELOPE,
                                            v1::FAMILY_SPLIT, v1::FAMILY_BOUND_FACTOR,
                                            v1::FAMILY_LIFTED_ENVELOPE};
  for (int seed = 0; seed < 400 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Make(seed);
    SeparatorOptions options = Watch(GetParam() == std::string("glpk") ? 1 : 0);
    options.cuts.add_families(families[seed % families.size()]);
    options.max_root_rounds = 5;
    Separator separator(Embedded(), options);
    ExpectBest(SolveUndeclared(GetParam(), Linearize(AsProblem(made_), false), separator));
    EXPECT_EQ(separator.statistics().bound_requests, 0);
  }
  for (const v1::Family family : {v1::FAMILY_ODD_CYCLE, v1::FAMILY_ENVELOPE, v1::FAMILY_SPLIT}) {
    EXPECT_GT(gate_cuts_[family], 0) << family;
    EXPECT_GT(product_cuts_[family], 0) << family;
  }
}

TEST_P(Undeclared, SolveFindsTheProductsOfAFile) {
  int64_t cuts = 0;
  for (int seed = 0; seed < 120 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Make(seed);
    const SolveResult result = SolveOrFail(
        AsProblem(made_), {.solver = GetParam(), .solver_cuts = false, .exact_search = false}, {},
        seed / testing::kWays % 2 == 0 ? Embedded() : LpCutsOnly());
    ExpectBest(result.objective);
    cuts += result.cuts_by_family.contains("odd_cycle") ? 1 : 0;
  }
  EXPECT_GT(cuts, 0);
}

TEST_P(Undeclared, WhatWasFoundDoesNotOutliveItsModel) {
  SeparatorOptions options = Watch(GetParam() == std::string("glpk") ? 1 : 0);
  options.cuts.add_families(v1::FAMILY_ODD_CYCLE);
  Separator separator(Embedded(), options);
  for (int seed = 0; seed < 40 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    Make(seed);
    ExpectBest(SolveUndeclared(GetParam(), Linearize(AsProblem(made_), false), separator));
  }
}

TEST_P(Undeclared, AKnapsackGetsNoRequestButTheFirst) {
  HandMadeModel made;
  made.columns = {{true, 700}, {true, 500}, {true, 400}, {true, 300}, {true, 310}};
  made.rows = {{{0, 1, 2, 3, 4}, {41, 32, 23, 22, 21}, 80}};
  Separator separator(Embedded());
  EXPECT_NEAR(SolveUndeclared(GetParam(), Linearize(AsProblem(made)), separator).value_or(0), 12.1,
              1e-9);
  EXPECT_EQ(separator.found(), "Found no products of binary variables.");
  EXPECT_EQ(separator.statistics().requests, 0);
}

INSTANTIATE_TEST_SUITE_P(Solvers, Undeclared, ::testing::Values("cbc", "glpk"));

}  // namespace
}  // namespace cornercut::solve
