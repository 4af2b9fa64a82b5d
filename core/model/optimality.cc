#include "core/model/optimality.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "core/base/rounding.h"
#include "core/model/expression.h"
#include "core/model/written_rows.h"

namespace cornercut::core {
namespace {

// Finer decimals are measurements, whose last digits nobody means.
constexpr double kLeastExactStep = 1e-3;
// An LP solver resolves its objective to about a tenth of this share.
constexpr double kLpShare = 1e-8;
// That share stops short of a cent, since any large coefficient may hide a cost of 1.
constexpr double kUnderACent = 9e-3;
// For each term of a sum, as a share of the sum's size. A bound adds them up a few times.
constexpr double kRoundingPerTerm = 5 * kEpsilon;

// The sizes of the objective's terms. A continuous column has no size of its own, so it takes one
// from its bounds and rows. If it stands for a row, as z does in "minimise z subject to
// p(x) <= z", that row's terms count in its place.
class Costs {
 public:
  Costs(const Model& model, std::span<const Domain> domains)
      : model_(model), domains_(domains), uses_(domains.size()), counted_(NumRows(model)) {
    for (size_t row = 0; row < NumRows(model); ++row) StudyRow(row);
    ForEachTerm(model.objective, [&](double coefficient, std::span<const int32_t> columns) {
      if (coefficient == 0) return;
      if (IsMeasured(columns) && (uses_[columns[0]].nonlinear || uses_[columns[0]].rows == 1)) {
        AddRow(columns[0], coefficient);
      } else {
        Add(coefficient, columns);
      }
    });
  }

  // Of the objective and of the rows that count.
  double constant() const { return constant_; }
  // For any values of the integer columns, the best objective is the constant plus whole
  // multiples of the sizes.
  bool whole_multiples() const { return whole_multiples_; }
  std::vector<double>& sizes() { return sizes_; }
  // Of the terms that are no products of whole numbers.
  double inexact_error() const { return inexact_error_; }

 private:
  // The row that suggests the least size for a continuous column. A big M says nothing of it.
  struct Use {
    int32_t rows = 0;
    size_t row = 0;
    double coefficient = 0;
    double size = kInfinite;
    bool nonlinear = false;
  };

  // A continuous column between 0 and 1 is usually a product.
  bool IsMeasured(std::span<const int32_t> columns) const {
    if (columns.empty()) return false;
    const auto& [bounds, integer] = domains_[columns[0]];
    return !integer && !(bounds.lower == 0 && bounds.upper == 1);
  }

  void StudyRow(size_t row) {
    const Constraint* const opaque = OpaqueConstraint(model_, row);
    bool nonlinear = opaque != nullptr;
    double balance = nonlinear ? opaque->function->resolution() / kLogResolution : 0;
    ForEachTerm(model_, row, [&](double coefficient, std::span<const int32_t> columns) {
      nonlinear |= columns.size() > 1;
      if (!IsMeasured(columns)) balance = std::max(balance, std::abs(coefficient));
    });
    const Interval sides = SidesOf(model_, row);
    for (const double side : {sides.lower, sides.upper}) {
      if (std::isfinite(side)) balance = std::max(balance, std::abs(side));
    }
    ForEachTerm(model_, row, [&](double coefficient, std::span<const int32_t> columns) {
      if (!IsMeasured(columns) || coefficient == 0) return;
      Use& use = uses_[columns[0]];
      const double size = balance > 0 ? balance / std::abs(coefficient) : kInfinite;
      if (++use.rows == 1 || std::pair(!nonlinear, size) < std::pair(!use.nonlinear, use.size)) {
        use = {use.rows, row, coefficient, size, nonlinear};
      }
    });
  }

  void Add(double coefficient, std::span<const int32_t> columns, double most = kInfinite) {
    if (columns.empty()) {
      constant_ += coefficient;
      return;
    }
    double size = std::abs(coefficient);
    whole_multiples_ &= domains_[columns[0]].integer && size <= most;
    if (IsMeasured(columns)) {
      const double suggested = uses_[columns[0]].size;
      size *= std::min(suggested < kNoBound ? suggested : 1, Reach(domains_[columns[0]]));
      inexact_error_ += kLpShare * std::min(size, most);
    }
    if (size > 0) sizes_.push_back(std::min(size, most));
  }

  void AddRow(int32_t column, double cost) {
    const Use& use = uses_[column];
    const double ratio = cost / use.coefficient;
    if (counted_[use.row] || !(std::abs(ratio) < kNoBound)) return Add(cost, {&column, 1});
    counted_[use.row] = true;
    const size_t before = sizes_.size();
    const double constant = constant_;
    const double most = 2 * std::abs(cost) * Reach(domains_[column]);
    ForEachTerm(model_, use.row, [&](double coefficient, std::span<const int32_t> columns) {
      if (columns.empty() || columns[0] != column) Add(-ratio * coefficient, columns, most);
    });
    if (const Constraint* const opaque = OpaqueConstraint(model_, use.row)) {
      inexact_error_ += opaque->function->resolution() * std::abs(ratio);
      whole_multiples_ = false;
    }
    if (sizes_.size() == before) Add(cost, {&column, 1});

    // The objective pushes the column against this side, unless something else stops it first.
    const Interval sides = SidesOf(model_, use.row);
    const double side = model_.sense() * ratio > 0 ? sides.upper : sides.lower;
    const Interval bounds = domains_[column].bounds;
    const bool unstopped = std::isinf(model_.sense() * cost > 0 ? bounds.upper : bounds.lower);
    const bool tight = use.rows == 1 && std::isfinite(side) && (unstopped || sides.fixed());
    constant_ = tight ? constant_ + ratio * side : constant;
    whole_multiples_ &= tight;
  }

  const Model& model_;
  const std::span<const Domain> domains_;
  std::vector<Use> uses_;
  std::vector<bool> counted_;
  std::vector<double> sizes_;
  double constant_ = 0;
  bool whole_multiples_ = true;
  double inexact_error_ = 0;
};

// How widely the sizes differ: the median distance from one to the next, times their number. If
// they are spread evenly, that is their range. If a penalty has put them in tight clusters, it is
// the clusters' width. Infinite if only noise tells most of them apart.
double UsualDifference(std::vector<double> sizes) {
  std::erase(sizes, 0.0);
  if (sizes.empty()) return kInfinite;
  std::ranges::sort(sizes);
  sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
  const double noise = std::min(1e-12 * sizes.back(), kLeastExactStep);
  std::adjacent_difference(sizes.begin(), sizes.end(), sizes.begin());
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  const double difference = *middle * static_cast<double>(sizes.size());
  return difference < noise ? kInfinite : difference;
}

}  // namespace

Optimality::Optimality(const Model& model, std::span<const Domain> domains)
    : sense_(model.sense()),
      has_continuous_columns_(!std::ranges::all_of(domains, &Domain::integer)) {
  Costs costs(model, domains);
  constant_ = costs.constant();
  std::vector<double>& sizes = costs.sizes();
  if (costs.whole_multiples()) FindGrid(sizes);
  largest_cost_ = sizes.empty() ? 0 : std::ranges::max(sizes);
  const double total = std::accumulate(sizes.begin(), sizes.end(), std::abs(constant_));
  arithmetic_error_ =
      kRoundingPerTerm * static_cast<double>(sizes.size() + 4) * total + costs.inexact_error();
  constexpr double kShareOfDifference = 1e-4;
  widest_gap_ = kShareOfDifference * UsualDifference(std::move(sizes));
}

// Looks for a power of ten that makes every coefficient whole.
void Optimality::FindGrid(std::span<const double> coefficients) {
  constexpr int kMostDecimals = 22;
  double scale = 1;
  for (int decimals = 0; decimals <= kMostDecimals; ++decimals, scale *= 10) {
    int64_t divisor = 0;
    const auto is_whole = [&](double coefficient) {
      const double units = coefficient * scale;
      const double whole = std::round(units);
      if (std::abs(whole) > kLargestExactInteger) return false;
      divisor = std::gcd(divisor, static_cast<int64_t>(whole));
      // A price that was computed, such as 3 * 19.99, is off in its last bits.
      return whole / scale == coefficient ||
             std::abs(units - whole) <= std::min(2 * kEpsilon * std::abs(units), 1e-3);
    };
    if (!std::ranges::all_of(coefficients, is_whole)) continue;
    step_units_ = static_cast<double>(divisor);
    units_per_one_ = scale;
    return;
  }
}

double Optimality::Scale(double value) const {
  return std::max(largest_cost_, std::abs(value - constant_));
}

double Optimality::AllowedGap(double value, Gaps gaps, double found_step) const {
  double gap = std::min(kLpShare * Scale(value), kUnderACent);
  gap = std::min(std::max(gap, arithmetic_error_), widest_gap_);
  if (IsExact(value)) found_step = std::max(found_step, step());
  if (found_step >= kLeastExactStep) gap = found_step / 2;
  return std::max({gap, gaps.absolute, gaps.relative * std::abs(value)});
}

Ruling Optimality::Compare(double value, double bound, Gaps gaps) const {
  const double gap = sense_ * (Tighten(bound) - value);
  const double negligible = AllowedGap(value, {});
  double allowed = AllowedGap(value, gaps);
  double margin = negligible;
  if (!IsExact(value)) {
    // A search that stops at exactly the allowed gap rounds its bound outward.
    const double rounding = 1e-3 * negligible + 16 * kEpsilon * std::abs(value);
    allowed += rounding;
    // Continuous values meet their rows only nearly, and so may gain a little.
    constexpr double kContinuousShare = 1e-6;
    margin += rounding + arithmetic_error_ +
              (has_continuous_columns_ ? kContinuousShare * Scale(value) : 0);
  }
  if (gap > allowed) return Ruling::kOpen;
  return -gap > margin ? Ruling::kContradiction : Ruling::kOptimal;
}

bool Optimality::Resolves(double value) const {
  return 8 * kEpsilon * (std::abs(value) + std::abs(constant_)) < step();
}

double Optimality::GridSlack(double value) const {
  return 2 * kEpsilon * (std::abs(value) + std::abs(constant_)) + 1e-6 * step();
}

double Optimality::GridValue(double steps) const {
  double origin = constant_ * units_per_one_;
  if (std::round(origin) / units_per_one_ == constant_) origin = std::round(origin);
  return (steps * step_units_ + origin) / units_per_one_ + 0.0;
}

double Optimality::Tighten(double bound) const {
  if (!Resolves(bound)) return bound;
  return GridValue(sense_ * std::floor((sense_ * (bound - constant_) + GridSlack(bound)) / step()));
}

std::optional<double> Optimality::OnGrid(double value) const {
  const double nearest = GridValue(std::round((value - constant_) / step()));
  // A column that stands for a row need not be tight.
  const bool near = !has_continuous_columns_ || std::abs(nearest - value) <= GridSlack(value);
  return near ? std::optional(nearest) : std::nullopt;
}

bool Optimality::IsExact(double value) const {
  return step() >= kLeastExactStep && OnGrid(value).has_value();
}

double Optimality::Snap(double value) const {
  return (Resolves(value) ? OnGrid(value).value_or(value) : value) + 0.0;
}

}  // namespace cornercut::core
