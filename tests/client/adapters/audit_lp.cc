#include "tests/client/adapters/audit_lp.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "cornercut/functions.h"
#include "tests/client/solve/small_problems.h"

namespace cornercut::solve {
namespace {

// log det(eps I + sum x v v'), from the exact determinant, rounded down a little.
mpq_class NearlyExactLogDeterminant(const v1::DOptimal& design, const ExactPoint& x,
                                    int variables) {
  const int m = design.dimension();
  std::vector<std::vector<mpq_class>> matrix(m, std::vector<mpq_class>(m));
  for (int a = 0; a < m; ++a) {
    matrix[a][a] = design.regularization();
    for (int b = 0; b < m; ++b) {
      for (int j = 0; j < variables; ++j) {
        matrix[a][b] += x[j] * design.columns(j * m + a) * design.columns(j * m + b);
      }
    }
  }
  mpq_class determinant = 1;
  for (int a = 0; a < m; ++a) {
    determinant *= matrix[a][a];
    for (int b = a + 1; b < m; ++b) {
      const mpq_class ratio = matrix[b][a] / matrix[a][a];
      for (int c = a; c < m; ++c) matrix[b][c] -= ratio * matrix[a][c];
    }
  }
  return std::log(determinant.get_d()) - 1e-13;
}

class AuditBuilder {
 public:
  explicit AuditBuilder(uint64_t seed) : random_(seed), n_(3 + Pick(3)) {}

  AuditLp Build() {
    Problem problem;
    problem.variables.resize(n_);
    const bool design = Pick(6) == 0;
    const double scale = design ? 1 : std::pow(10.0, Pick(2) == 0 ? Pick(16) - 6 : Pick(4));
    if (design) {
      const int dimension = 2 + Pick(2);
      const double regularization = Pick(2) == 0 ? 1e-6 : 1e-3;
      std::vector<double> vectors(static_cast<size_t>(n_) * dimension);
      for (double& entry : vectors) entry = Wobble(Pick(5) - 2);
      problem.function =
          std::make_shared<v1::Function>(DOptimal(dimension, vectors, regularization));
      problem.budget = 2;
      problem.maximize = true;
    } else {
      // The model has a column t only if some product survives the merging.
      const auto is_product = [](const Term& term) { return term.variables.size() > 1; };
      while (std::ranges::none_of(problem.objective, is_product)) {
        problem.objective = RandomTerms(scale, 3 * n_);
      }
      if (Pick(3) == 0)
        problem.constraints.push_back({"", RandomTerms(1, 3), -kInfinity, Wobble(2)});
    }
    lp_.model = Linearize(problem, /*rescale=*/false);
    lp_.num_variables = n_;
    for (int count = Pick(3); count > 0; --count) AddSideRow();
    EnumeratePoints(scale);
    if (Pick(3) == 0) AddDefinedColumn();
    for (LinearModel::Row& row : lp_.model.rows) {
      // A power of two changes the scale and not the feasible set.
      const double factor = Pick(4) == 0 ? std::ldexp(1.0, Pick(41) - 20) : 1;
      for (double& value : row.values) value *= factor;
      row.lower *= factor;
      row.upper *= factor;
    }
    return std::move(lp_);
  }

 private:
  int Pick(int count) { return static_cast<int>(random_() % count); }

  // Exactly `value`, a hair off it, or well off it.
  double Wobble(double value) {
    if (Pick(2) == 0) return value;
    return value *
           (1 + std::uniform_real_distribution(-1.0, 1.0)(random_) * std::pow(10.0, -Pick(15)));
  }

  TermSum RandomTerms(double scale, int count) {
    std::vector<Term> terms = {{scale, {0, 1}}};
    const int max_degree = 2 + Pick(3);
    for (int k = 0; k < count; ++k) {
      const double size = Pick(8) == 0 ? std::pow(10.0, -Pick(9)) : 1;
      terms.push_back({scale * size * Wobble(Pick(2) == 0 ? 1 + Pick(4) : -1 - Pick(4)), {}});
      for (int degree = 1 + Pick(max_degree); degree > 0; --degree) {
        terms.back().variables.push_back(Pick(n_));
      }
    }
    return formats::MergeTerms(std::move(terms));
  }

  // A knapsack, a range or an equation, sometimes with a nearly parallel twin.
  void AddSideRow() {
    LinearModel::Row row;
    const int shape = Pick(5);
    for (int j = 0; j < n_; ++j) {
      row.columns.push_back(j);
      row.values.push_back(shape == 0 ? 1 + Pick(2) : Wobble(1 + Pick(5)));
    }
    row.upper = std::ceil(std::reduce(row.values.begin(), row.values.end()) / 2);
    if (shape <= 1) row.lower = row.upper - 3 * shape;
    lp_.model.rows.push_back(row);
    if (shape != 2) return;
    for (double& value : row.values) value = Wobble(value);
    lp_.model.rows.push_back(row);
  }

  void EnumeratePoints(double scale) {
    LinearModel& model = lp_.model;
    const auto t =
        std::ranges::find(model.columns, -1, &LinearModel::Column::cost) - model.columns.begin();
    if (!model.lazy && Pick(2) == 0) model.columns[t].lower = -1000 * scale;
    const bool defined = !model.lazy && Pick(3) == 0;
    const double lowest = std::max(model.columns[t].lower, -1000 * scale);
    const auto has_t = [&](const LinearModel::Row& row) {
      return std::ranges::count(row.columns, t) > 0;
    };
    if (defined) std::ranges::find_if(model.rows, has_t)->upper = 0;
    for (unsigned bits = 0; bits < 1U << n_; ++bits) {
      std::vector<double> x(model.units.size());
      for (int j = 0; j < n_; ++j) x[j] = bits >> j & 1;
      const std::vector<double> columns = model.Extend(x, model.offset);
      ExactPoint point(columns.begin(), columns.end());
      const auto broken = [&](const LinearModel::Row& row) {
        const mpq_class activity = ExactActivity(row, point);
        return !has_t(row) && ((std::isfinite(row.lower) && activity < row.lower) ||
                               (std::isfinite(row.upper) && activity > row.upper));
      };
      if (std::ranges::any_of(model.rows, broken)) continue;
      point[t] = model.lazy ? NearlyExactLogDeterminant(model.constraints[0].function.d_optimal(),
                                                        point, n_)
                            : ExactActivity(*std::ranges::find_if(model.rows, has_t), point);
      lp_.points.push_back(point);
      if (defined) continue;
      point[t] = lowest;
      lp_.points.push_back(point);
    }
    // Small costs on the other columns vary the vertex.
    for (LinearModel::Column& column : model.columns) {
      column.cost = column.cost != 0 ? -1 / scale : Pick(3) == 0 ? Wobble(Pick(3) - 1) : 0;
    }
  }

  // A free column that an equation ties to x, and a fixed column in that equation.
  void AddDefinedColumn() {
    LinearModel& model = lp_.model;
    const auto first = static_cast<int>(model.columns.size());
    model.columns.push_back({.lower = -kInfinity, .upper = kInfinity, .cost = Wobble(0.1)});
    model.columns.push_back({.lower = 3, .upper = 3});
    const LinearModel::Row row = {{0, 1, first, first + 1}, {Wobble(2), Wobble(-3), -1, 0.1}, 0, 0};
    for (ExactPoint& point : lp_.points) {
      point.emplace_back(0);
      point.emplace_back(3);
      point[first] = ExactActivity(row, point);
    }
    model.rows.push_back(row);
  }

  std::mt19937_64 random_;
  const int n_;
  AuditLp lp_;
};

}  // namespace

AuditLp RandomAuditLp(uint64_t seed) { return AuditBuilder(seed).Build(); }

mpq_class ExactActivity(const LinearModel::Row& row, const ExactPoint& point) {
  mpq_class activity = 0;
  for (size_t k = 0; k < row.columns.size(); ++k) {
    if (sgn(point[row.columns[k]]) != 0) activity += point[row.columns[k]] * row.values[k];
  }
  return activity;
}

}  // namespace cornercut::solve
