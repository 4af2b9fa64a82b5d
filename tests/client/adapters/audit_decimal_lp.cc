#include <algorithm>
#include <cstdlib>
#include <numeric>
#include <random>
#include <string>
#include <utility>

#include "tests/client/adapters/audit_lp.h"

namespace cornercut::solve {
namespace {

// The columns are x, then the general integers, then the products.
class DecimalBuilder {
 public:
  explicit DecimalBuilder(uint64_t seed) : random_(seed), n_(3 + Pick(3)), integers_(Pick(3)) {}

  AuditLp Build() {
    lp_.num_variables = n_;
    AddVariables();
    AddProducts();
    anchor_ = lp_.points[Pick(static_cast<int>(lp_.points.size()))];
    for (int count = 1 + Pick(2); count > 0; --count) AddPolynomialRow();
    for (int count = Pick(3); count > 0; --count) AddLinearRow();
    for (int j = 0; j < n_ + integers_; ++j) {
      if (Pick(4) == 0) Fix(j);
    }
    for (LinearModel::Column& column : lp_.model.columns) column.cost = Pick(7) - 3;
    lp_.tight_point = anchor_;
    return std::move(lp_);
  }

 private:
  int Pick(int count) { return static_cast<int>(random_() % count); }

  // In hundredths. Not zero.
  int64_t Decimal() {
    int64_t value = (1 + Pick(9)) * (Pick(3) == 0 ? 1 : 10);
    if (Pick(12) == 0) value += int64_t{1 + Pick(9)} * (Pick(2) == 0 ? 100'000 : 10'000'000'000);
    return Pick(2) == 0 ? value : -value;
  }

  // As a reader would parse it.
  static double Rounded(int64_t hundredths) {
    return std::strtod((std::to_string(hundredths) + "e-2").c_str(), nullptr);
  }

  void AddVariables() {
    lp_.points = {{}};
    for (int j = 0; j < n_ + integers_; ++j) {
      const int lower = j < n_ ? 0 : -Pick(2);
      const int upper = j < n_ ? 1 : 2 + lower + Pick(2);
      lp_.model.columns.push_back({.lower = 1.0 * lower, .upper = 1.0 * upper, .integer = true});
      std::vector<ExactPoint> longer;
      for (const ExactPoint& point : lp_.points) {
        for (int value = lower; value <= upper; ++value) {
          longer.push_back(point);
          longer.back().emplace_back(value);
        }
      }
      lp_.points = std::move(longer);
    }
  }

  void AddProducts() {
    LinearModel& model = lp_.model;
    for (int count = 2 + Pick(5); count > 0; --count) {
      std::vector<int32_t> factors(n_);
      std::iota(factors.begin(), factors.end(), 0);
      for (const size_t degree = Pick(4) == 0 ? 3 : 2; factors.size() > degree;) {
        factors.erase(factors.begin() + Pick(static_cast<int>(factors.size())));
      }
      const auto y = static_cast<int>(model.columns.size());
      if (!model.products.emplace(factors, y).second) continue;
      model.columns.emplace_back();
      LinearModel::Row all = {{y}, {1}, 1 - static_cast<double>(factors.size())};
      for (const int32_t j : factors) {
        model.rows.push_back({{j, y}, {1, -1}, 0});
        all.columns.push_back(j);
        all.values.push_back(-1);
      }
      model.rows.push_back(all);
      for (ExactPoint& point : lp_.points) {
        point.emplace_back(
            std::ranges::all_of(factors, [&](int32_t j) { return point[j] == 1; }) ? 1 : 0);
      }
    }
  }

  static int64_t Activity(const std::vector<int64_t>& hundredths, const ExactPoint& point) {
    int64_t sum = 0;
    for (size_t j = 0; j < hundredths.size(); ++j)
      sum += hundredths[j] * point[j].get_num().get_si();
    return sum;
  }

  // Makes the side 0, which leaves nothing to tell the scale of its rounding by.
  void CancelAtAnchor(std::vector<int64_t>& hundredths) const {
    for (int j = 0; j < n_; ++j) {
      if (anchor_[j] == 1) hundredths[j] -= Activity(hundredths, anchor_);
    }
  }

  // Adds the row, at least or equal to its value at the anchor, and returns it.
  const LinearModel::Row& AddTightRow(const std::vector<int64_t>& hundredths, bool equation) {
    const int64_t side = Activity(hundredths, anchor_);
    std::erase_if(lp_.points, [&](const ExactPoint& point) {
      return equation ? Activity(hundredths, point) != side : Activity(hundredths, point) < side;
    });
    LinearModel::Row& row = lp_.model.rows.emplace_back();
    for (size_t j = 0; j < hundredths.size(); ++j) {
      if (hundredths[j] == 0) continue;
      row.columns.push_back(static_cast<int>(j));
      row.values.push_back(Rounded(hundredths[j]));
    }
    row.lower = Rounded(side);
    if (equation) row.upper = row.lower;
    return row;
  }

  // One in three has only negative products, and so is submodular.
  void AddPolynomialRow() {
    std::vector<int64_t> hundredths(anchor_.size());
    const bool submodular = Pick(3) == 0;
    for (int j = 0; j < std::ssize(hundredths); ++j) {
      if (Pick(3) != 0) hundredths[j] = Decimal();
      if (submodular && j >= n_ + integers_) hundredths[j] = -std::abs(hundredths[j]);
    }
    if (Pick(2) == 0) CancelAtAnchor(hundredths);
    LinearModel::Constraint constraint;
    constraint.t.set_constant(AddTightRow(hundredths, Pick(6) == 0).lower);
    std::vector<Monomial> terms;
    for (int j = 0; j < n_; ++j) {
      constraint.x_columns.push_back(j);
      terms.push_back({Rounded(hundredths[j]), {j}});
    }
    for (int j = n_; j < n_ + integers_; ++j) {
      constraint.t.add_columns(j);
      constraint.t.add_coefficients(-Rounded(hundredths[j]));
    }
    for (const auto& [factors, y] : lp_.model.products) {
      terms.push_back({Rounded(hundredths[y]), factors});
    }
    constraint.function = Multilinear(n_, terms);
    lp_.model.constraints.push_back(std::move(constraint));
  }

  // Half have whole numbers, and so an integer slack.
  void AddLinearRow() {
    const bool whole = Pick(2) == 0;
    std::vector<int64_t> hundredths(n_ + integers_);
    for (int64_t& value : hundredths) value = whole ? 100 * (Pick(9) - 4) : Decimal();
    AddTightRow(hundredths, Pick(6) == 0);
  }

  void Fix(int j) {
    lp_.model.columns[j].lower = lp_.model.columns[j].upper = anchor_[j].get_d();
    std::erase_if(lp_.points, [&](const ExactPoint& point) { return point[j] != anchor_[j]; });
  }

  std::mt19937_64 random_;
  const int n_;
  const int integers_;
  AuditLp lp_;
  ExactPoint anchor_;
};

}  // namespace

AuditLp RandomDecimalLp(uint64_t seed) { return DecimalBuilder(seed).Build(); }

}  // namespace cornercut::solve
