#include "core/heuristics/completion.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels/dense.h"

namespace cornercut::core {
namespace {

constexpr double kSimplexFeasibility = 1e-13;
constexpr double kSmallestPivot = 1e-11;

double Width(const Domain& column) { return column.bounds.upper - column.bounds.lower; }

// The reciprocal of the largest entry, once the columns are scaled.
double ScaleOf(const Expression& expression, const Program& program) {
  double largest = 0;
  for (const PricedEntry& entry : expression.priced) {
    largest = std::max(largest, std::abs(entry.coefficient) * Width(program.priced[entry.column]));
  }
  return largest > 1e-200 ? 1 / largest : 1;
}

}  // namespace

size_t Completion::Entries(const Program& program) {
  const auto has_priced = [](const ProgramRow& row) { return !row.body.priced.empty(); };
  return (std::ranges::count_if(program.rows, has_priced) + 1) * program.priced.size();
}

Completion::Completion(const Program& program)
    : program_(program),
      ranges_(program.priced),
      objective_scale_(ScaleOf(program.objective, program)),
      width_(program.priced.size()),
      solve_work_(500 + 2 * static_cast<Work>(program.num_variables)) {
  for (int32_t row = 0; row < std::ssize(program.rows); ++row) {
    if (program.rows[row].body.priced.empty()) continue;
    rows_.push_back(row);
    const Expression& body = program.rows[row].body;
    solve_work_ += 8 * static_cast<Work>(body.terms.size() + body.priced.size());
    row_scales_.push_back(ScaleOf(program.rows[row].body, program));
  }
  bounds_.assign(width_ + rows_.size(), {0, 1});
  values_.resize(bounds_.size());
  Reset();
}

void Completion::Reset() {
  tableau_.assign((rows_.size() + 1) * width_, 0);
  for (size_t row = 0; row <= rows_.size(); ++row) {
    const bool last = row == rows_.size();
    const Expression& body = last ? program_.objective : program_.rows[rows_[row]].body;
    const double scale = last ? objective_scale_ : row_scales_[row];
    for (const PricedEntry& entry : body.priced) {
      Row(row)[entry.column] = scale * entry.coefficient * Width(program_.priced[entry.column]);
    }
  }
  nonbasic_.resize(width_);
  basic_.resize(rows_.size());
  std::iota(nonbasic_.begin(), nonbasic_.end(), 0);
  std::iota(basic_.begin(), basic_.end(), static_cast<int32_t>(width_));
  pivots_ = 0;
}

void Completion::PlaceVariables() {
  const double* const costs = Row(rows_.size());
  std::vector<double> placed(width_);
  for (size_t place = 0; place < width_; ++place) {
    const Interval bounds = bounds_[nonbasic_[place]];
    // A cost that points to an open side is zero but for rounding.
    const bool high = std::isinf(bounds.lower) || (costs[place] > 0 && std::isfinite(bounds.upper));
    placed[place] = values_[nonbasic_[place]] = high ? bounds.upper : bounds.lower;
  }
  for (size_t row = 0; row < rows_.size(); ++row) {
    values_[basic_[row]] = std::transform_reduce(placed.begin(), placed.end(), Row(row), 0.0);
  }
}

int32_t Completion::ChooseEntering(size_t row, double direction) const {
  const double* const entries = tableau_.data() + row * width_;
  const double* const costs = tableau_.data() + rows_.size() * width_;
  int32_t best = -1;
  double best_ratio = kInfinite;
  for (size_t place = 0; place < width_; ++place) {
    const double size = std::abs(entries[place]);
    if (size < kSmallestPivot) continue;
    const Interval bounds = bounds_[nonbasic_[place]];
    const bool must_rise = entries[place] * direction > 0;
    if (values_[nonbasic_[place]] == (must_rise ? bounds.upper : bounds.lower)) continue;
    // Among ties, this prefers the largest pivot.
    const double ratio = (std::abs(costs[place]) + 1e-15) / size;
    if (ratio < best_ratio) {
      best_ratio = ratio;
      best = static_cast<int32_t>(place);
    }
  }
  return best;
}

void Completion::Pivot(size_t row, size_t place) {
  double* const pivot_row = Row(row);
  const double inverse = 1 / pivot_row[place];
  for (size_t k = 0; k < width_; ++k) pivot_row[k] *= -inverse;
  pivot_row[place] = inverse;
  for (size_t other = 0; other <= rows_.size(); ++other) {
    const double factor = Row(other)[place];
    if (other == row || factor == 0) continue;
    Row(other)[place] = 0;
    AddMultipleOf(width_, factor, pivot_row, Row(other));
  }
  std::swap(basic_[row], nonbasic_[place]);
  ++pivots_;
}

std::vector<RowPrice> Completion::Prices(const double* entries, double factor) const {
  std::vector<RowPrice> prices;
  for (size_t place = 0; place < width_; ++place) {
    if (nonbasic_[place] < static_cast<int32_t>(width_)) continue;
    const size_t row = nonbasic_[place] - width_;
    prices.push_back({rows_[row], factor * entries[place] * row_scales_[row]});
  }
  return prices;
}

Completion::Result Completion::Solve(std::span<const uint8_t> x, bool strict, Meter& meter) {
  const Work pivot_work = 50 + 0.3 * static_cast<Work>(tableau_.size()) + 6 * bounds_.size();
  meter.Add(solve_work_ + 2 * pivot_work);
  if (pivots_ > 10 * bounds_.size()) Reset();
  for (size_t k = 0; k < rows_.size(); ++k) {
    const ProgramRow& row = program_.rows[rows_[k]];
    // Heavy binary terms cancel against the side, before they can round the lighter part away.
    const double binary = row.body.BinaryValue(x);
    double base = 0;
    for (const PricedEntry& entry : row.body.priced) {
      base += entry.coefficient * program_.priced[entry.column].bounds.lower;
    }
    const double inward = strict ? std::min(row.widening, (row.upper - row.lower) / 2) : 0;
    const double lower = (row.lower - binary - base + inward) * row_scales_[k];
    bounds_[width_ + k] = {lower,
                           std::max(lower, (row.upper - binary - base - inward) * row_scales_[k])};
  }
  PlaceVariables();
  Result result;
  const auto value_at_x = [&](const Pricing& pricing) {
    return std::inner_product(x.begin(), x.end(), pricing.slopes.begin(), pricing.constant);
  };
  bool optimal = false;
  for (size_t step = 0; step < 20 * bounds_.size() && !meter.Stopped(); ++step) {
    size_t leaving = 0;
    double shortfall = 0;
    for (size_t row = 0; row < rows_.size(); ++row) {
      const double value = values_[basic_[row]];
      const Interval bounds = bounds_[basic_[row]];
      const double change = std::clamp(value, bounds.lower, bounds.upper) - value;
      if (std::abs(change) <= std::abs(shortfall)) continue;
      shortfall = change;
      leaving = row;
    }
    optimal = std::abs(shortfall) <= kSimplexFeasibility;
    if (optimal) break;
    const double direction = shortfall > 0 ? 1 : -1;
    const int32_t place = ChooseEntering(leaving, direction);
    if (place < 0) {
      std::vector<RowPrice> ray = Prices(Row(leaving), direction);
      if (basic_[leaving] >= static_cast<int32_t>(width_)) {
        const size_t row = basic_[leaving] - width_;
        ray.push_back({rows_[row], -direction * row_scales_[row]});
      }
      if (value_at_x(PriceRows(program_, ray, /*with_objective=*/false, x, ranges_)) < 0) {
        result.bound = -kInfinite;
        return result;
      }
      // The shortfall is rounding, if anything.
      optimal = true;
      break;
    }
    const double move = shortfall / Row(leaving)[place];
    for (size_t row = 0; row < rows_.size(); ++row) values_[basic_[row]] += move * Row(row)[place];
    const Interval bounds = bounds_[basic_[leaving]];
    values_[basic_[leaving]] = direction > 0 ? bounds.lower : bounds.upper;
    values_[nonbasic_[place]] += move;
    Pivot(leaving, place);
    meter.Add(pivot_work);
  }
  Pricing pricing = PriceRows(program_, Prices(Row(rows_.size()), 1 / objective_scale_),
                              /*with_objective=*/true, x, ranges_);
  result.bound = value_at_x(pricing);
  if (std::isnan(result.bound)) result.bound = kInfinite;
  result.slopes = std::move(pricing.slopes);
  for (size_t column = 0; optimal && column < width_; ++column) {
    const Domain& domain = program_.priced[column];
    const double value = domain.bounds.lower + values_[column] * Width(domain);
    result.values.push_back(
        std::clamp(value, ranges_[column].bounds.lower, ranges_[column].bounds.upper));
  }
  return result;
}

int32_t Completion::FirstFractional(std::span<const double> values) const {
  for (int32_t column = 0; column < std::ssize(values); ++column) {
    const double off = std::abs(values[column] - std::round(values[column]));
    if (program_.priced[column].integer && off > 1e-12 * (1 + std::abs(values[column]))) {
      return column;
    }
  }
  return -1;
}

void Completion::SetRange(int32_t column, Interval range) {
  const Domain& domain = program_.priced[column];
  ranges_[column].bounds = range;
  bounds_[column] = {(range.lower - domain.bounds.lower) / Width(domain),
                     (range.upper - domain.bounds.lower) / Width(domain)};
}

}  // namespace cornercut::core
