#include "tests/client/solve/small_problems.h"

#include <gmpxx.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <utility>

#include "client/formats/named_model.h"
#include "cornercut/functions.h"

namespace cornercut::solve {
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
  return formats::MergeTerms(std::move(terms));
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
  return formats::MergeTerms(std::move(terms));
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

// By Gaussian elimination, in rational arithmetic.
std::optional<double> LogDeterminant(const Problem& problem, std::span<const double> x) {
  if (std::ranges::count(x, 1.0) != problem.budget) return std::nullopt;
  const v1::DOptimal& design = problem.function->d_optimal();
  const size_t m = design.dimension();
  std::vector<mpq_class> matrix(m * m);
  for (size_t k = 0; k < m * m; ++k) {
    if (k / m == k % m) matrix[k] = design.regularization();
    for (size_t j = 0; j < x.size(); ++j) {
      matrix[k] += mpq_class(x[j]) * design.columns(j * m + k / m) * design.columns(j * m + k % m);
    }
  }
  double sum = 0;
  for (size_t pivot = 0; pivot < m; ++pivot) {
    sum += std::log(matrix[pivot * m + pivot].get_d());
    for (size_t row = pivot + 1; row < m; ++row) {
      const mpq_class ratio = matrix[row * m + pivot] / matrix[pivot * m + pivot];
      for (size_t k = pivot; k < m; ++k) matrix[row * m + k] -= ratio * matrix[pivot * m + k];
    }
  }
  return sum;
}

}  // namespace

Problem RandomProblem(ProblemKind kind, int variables, bool side_constraints, uint32_t seed) {
  std::mt19937 random(seed);
  Problem problem;
  for (int j = 0; j < variables; ++j) problem.variables.push_back({"x" + std::to_string(j)});
  problem.maximize = kind != ProblemKind::kPolynomial || random() % 2 == 0;
  if (kind == ProblemKind::kDesign) {
    const int dimension = Between(random, 2, 4);
    problem.budget = Between(random, 2, variables - 2);
    const double regularization = random() % 2 == 0 ? 1e-6 : 1e-2;
    const int range = random() % 2 == 0 ? 1 : 100;
    std::vector<double> vectors(static_cast<size_t>(variables) * dimension);
    for (double& value : vectors) value = 1.0 * Between(random, -range, range) / range;
    problem.function = std::make_shared<v1::Function>(DOptimal(dimension, vectors, regularization));
    return problem;
  }
  problem.objective = kind == ProblemKind::kMaxCut
                          ? RandomCut(random, variables)
                          : RandomPolynomial(random, variables, 2 * variables);
  if (side_constraints) AddSideConstraints(random, variables, problem);
  return problem;
}

v1::Model ModelOf(const Problem& problem) { return formats::ToNamedModel(problem).model; }

LinearModel Linearize(const Problem& problem, bool rescale) {
  const v1::Model model = ModelOf(problem);
  return Linearize(ModelView(model), rescale);
}

std::optional<double> ValueAt(const Problem& problem, std::span<const double> x) {
  const auto sum_at = [&](const TermSum& sum) {
    long double total = 0;
    for (const Term& term : sum) {
      long double product = term.coefficient;
      for (const int32_t j : term.variables) product *= x[j];
      total += product;
    }
    return static_cast<double>(total);
  };
  for (size_t j = 0; j < problem.variables.size(); ++j) {
    if (x[j] < problem.variables[j].lower || x[j] > problem.variables[j].upper) return std::nullopt;
  }
  for (const Inequality& row : problem.constraints) {
    if (sum_at(row.body) < row.lower || sum_at(row.body) > row.upper) return std::nullopt;
  }
  return problem.function ? LogDeterminant(problem, x.first(problem.variables.size()))
                          : sum_at(problem.objective);
}

Solutions Enumerate(const Problem& problem, const LinearModel::Row* keep) {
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
    const std::optional<double> value = ValueAt(problem, x);
    if (!value.has_value()) continue;
    std::vector<double> point = x;
    if (problem.function != nullptr) point.push_back(*value);
    solutions.points.push_back(model.Extend(std::move(point), *value));
    if (!solutions.optimum || model.scale * *value < model.scale * *solutions.optimum) {
      solutions.optimum = value;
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

SolveResult SolveOrFail(const Problem& problem, SolveOptions flags, SeparatorOptions options,
                        std::shared_ptr<Client> client, double time_limit) {
  flags.exact_search = false;
  options.timeout_seconds = 0;
  const TimeLimit limit(time_limit);
  Driver solve(ModelOf(problem), std::move(flags), limit);
  const absl::Status status = solve.Run(std::move(client), std::move(options));
  EXPECT_TRUE(status.ok()) << status;
  return solve.Result();
}

}  // namespace cornercut::solve
