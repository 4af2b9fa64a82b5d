#include "tests/client/cli/solve/small_problems.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <utility>

#include "client/cli/problem.h"
#include "client/cli/solve/checker.h"
#include "client/cli/solve/reduction.h"

namespace cornercut::cli {
namespace {

int Between(std::mt19937& random, int least, int most) {
  return least + static_cast<int>(random() % (most - least + 1));
}

// Half the terms come with all their subterms, as in an expanded product.
TermSum RandomPolynomial(std::mt19937& random, int variables, int count) {
  std::vector<Term> terms;
  for (int k = 0; k < count; ++k) {
    std::vector<int32_t> factors(Between(random, 1, 4));
    for (int32_t& factor : factors) factor = Between(random, 0, variables - 1);
    const unsigned all = (1U << factors.size()) - 1;
    for (unsigned mask = k % 2 == 0 ? 1 : all; mask <= all; ++mask) {
      terms.push_back({static_cast<double>(Between(random, -9, 9)), {}});
      for (size_t i = 0; i < factors.size(); ++i) {
        if ((mask >> i & 1) == 1) terms.back().variables.push_back(factors[i]);
      }
    }
  }
  return MergeTerms(std::move(terms));
}

TermSum RandomCut(std::mt19937& random, int variables) {
  const int least_weight = random() % 2 == 0 ? 1 : -5;
  std::vector<Term> terms;
  for (int32_t u = 0; u < variables; ++u) {
    for (int32_t v = u + 1; v < variables; ++v) {
      const double weight = Between(random, least_weight, 9) / (least_weight > 0 ? 1.0 : 3.0);
      if (Between(random, 1, variables) > 8) continue;
      terms.insert(terms.end(), {{weight, {u}}, {weight, {v}}, {-2 * weight, {u, v}}});
    }
  }
  return MergeTerms(std::move(terms));
}

void AddSideConstraints(std::mt19937& random, int variables, Problem& problem) {
  for (int count = Between(random, 1, 3); count > 0; --count) {
    Inequality row;
    if (random() % 3 == 0) {
      row.body = RandomPolynomial(random, variables, 3);
    } else {
      for (int32_t j = 0; j < variables; ++j)
        row.body.push_back({1.0 * Between(random, 1, 7), {j}});
    }
    double middle = 0;
    for (const Term& term : row.body) middle += term.coefficient / (1 << term.variables.size());
    const int shape = Between(random, 0, 3);
    if (shape != 0) row.lower = std::floor(middle) - (shape == 3 ? 0 : 2);
    if (shape != 1) row.upper = std::floor(middle);
    problem.constraints.push_back(std::move(row));
  }
}

}  // namespace

Problem RandomProblem(ProblemKind kind, int variables, bool side_constraints, uint32_t seed) {
  std::mt19937 random(seed);
  Problem problem;
  for (int j = 0; j < variables; ++j) problem.variables.push_back({"x" + std::to_string(j)});
  problem.maximize = kind != ProblemKind::kPolynomial || random() % 2 == 0;
  if (kind == ProblemKind::kDesign) {
    DesignData& design = problem.design.emplace();
    design.dimension = Between(random, 2, 4);
    design.budget = Between(random, 2, variables - 2);
    design.regularization = random() % 2 == 0 ? 1e-6 : 1e-2;
    const int range = random() % 2 == 0 ? 1 : 100;
    design.vectors.resize(static_cast<size_t>(variables) * design.dimension);
    for (double& value : design.vectors) value = 1.0 * Between(random, -range, range) / range;
    return problem;
  }
  problem.objective = kind == ProblemKind::kMaxCut
                          ? RandomCut(random, variables)
                          : RandomPolynomial(random, variables, 2 * variables);
  if (side_constraints) AddSideConstraints(random, variables, problem);
  // With no unused variables, `solve` gives the problem the columns that Linearize does.
  return Reduction(std::move(problem)).problem();
}

Solutions Enumerate(const Problem& problem, const LinearModel::Row* keep) {
  Checker checker(problem);
  const LinearModel model = Linearize(problem);
  Solutions solutions;
  std::vector<double> x(problem.variables.size());
  for (unsigned bits = 0; bits < 1U << x.size(); ++bits) {
    for (size_t j = 0; j < x.size(); ++j) x[j] = bits >> j & 1;
    if (keep != nullptr) {
      double activity = 0;
      for (size_t k = 0; k < keep->columns.size(); ++k)
        activity += keep->values[k] * x[keep->columns[k]];
      if (activity < keep->lower || activity > keep->upper) continue;
    }
    const std::optional<Solution> found = checker.Check(x);
    if (!found.has_value() || found->values != x) continue;
    solutions.points.push_back(model.Extend(x, found->objective));
    if (!solutions.optimum || model.scale * found->objective < model.scale * *solutions.optimum) {
      solutions.optimum = found->objective;
    }
  }
  return solutions;
}

SeparatorOptions CutWatcher::Watch(std::vector<std::vector<double>> points, int first_column) {
  points_ = std::move(points);
  for (std::vector<double>& point : points_) point.insert(point.begin(), first_column, 0.0);
  SeparatorOptions options;
  options.warn = [](const std::string& message) { ADD_FAILURE() << message; };
  options.observer = [this](const v1::SeparateRequest& request, const v1::SeparateResponse& reply) {
    for (const v1::Row& row : reply.rows()) {
      ++rows_[row.family()];
      rows_in_tree_ += request.relaxation().progress().depth() > 0;
      Check(request.relaxation(), row);
    }
  };
  return options;
}

void CutWatcher::Check(const v1::Relaxation& lp, const v1::Row& row) const {
  const std::vector<int> columns(row.columns().begin(), row.columns().end());
  const std::vector<double> values(row.coefficients().begin(), row.coefficients().end());
  double norm = 0;
  for (const double value : values) norm = std::hypot(norm, value);
  for (const std::vector<double>& point : points_) {
    double activity = 0;
    for (size_t k = 0; k < columns.size(); ++k) activity += values[k] * point[columns[k]];
    if (activity >= row.lower_bound() - 1e-9 * norm) continue;
    bool at_node = true;
    for (int j = 0; j < lp.point_size(); ++j) {
      at_node &= point[j] >= lp.node_lower_bounds(j) && point[j] <= lp.node_upper_bounds(j);
    }
    ASSERT_TRUE(row.local() && !at_node)
        << "a feasible point has the activity " << activity << " in " << row.ShortDebugString();
  }
}

SolveResult SolveOrFail(const Problem& problem, SolveFlags flags, const SeparatorOptions& options,
                        std::shared_ptr<Client> client) {
  flags.exact_search = false;
  const TimeLimit limit(flags.time_limit);
  Solve solve(problem, std::move(flags), limit, nullptr);
  const absl::Status status = solve.Run(std::move(client), options);
  EXPECT_TRUE(status.ok()) << status;
  return solve.Result();
}

}  // namespace cornercut::cli
