#include "core/bounds/linear_bound.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {

LinearPart::LinearPart(const Program& program, const Expression& terms, double weight)
    : knapsack(Knapsack::Find(program)),
      costs(program.num_variables),
      constant(terms.constant),
      size(terms.Size({})),
      weight(weight) {
  for (const LiteralTerm& term : terms.terms)
    costs[VariableOf(term.literals[0])] = term.coefficient;
  for (const ProgramRow& row : program.rows) {
    if (&row != knapsack.row && row.body.Degree() == 1) rows.push_back(&row);
  }
}

void LinearBound::Load(std::span<const Fixing> fixings, std::span<const int32_t> free,
                       std::span<const double> copies, std::span<const double> prices,
                       Meter& meter) {
  free_ = free;
  copies_ = copies;
  room_ = part_.knapsack.Room(fixings);
  fixed_ = part_.constant;
  for (size_t j = 0; j < fixings.size(); ++j)
    fixed_ += fixings[j] == Fixing::kOne ? part_.costs[j] : 0;
  meter.Add(2 * static_cast<Work>(fixings.size()));
  SetPrices(prices);
  prices_.resize(part_.rows.size());
  rows_.clear();
  if (part_.rows.empty()) return;
  places_.assign(fixings.size(), -1);
  for (int32_t k = 0; k < std::ssize(free); ++k) places_[free[k]] = k;
  for (size_t index = 0; index < part_.rows.size(); ++index) {
    const ProgramRow& row = *part_.rows[index];
    OpenRow open = {index, {row.lower, row.upper}, row.body.Size({}), {}};
    Interval range = {0, 0};
    for (const auto& [value, literals] : row.body.terms) {
      const int32_t j = VariableOf(literals[0]);
      if (fixings[j] == Fixing::kOne)
        open.sides = {open.sides.lower - value, open.sides.upper - value};
      if (fixings[j] == Fixing::kFree) (value < 0 ? range.lower : range.upper) += value;
      if (places_[j] >= 0) open.entries.push_back({places_[j], value});
    }
    meter.Add(30 + 6 * static_cast<Work>(row.body.terms.size()));
    if (range.lower >= open.sides.lower) open.sides.lower = -kInfinite;
    if (range.upper <= open.sides.upper) open.sides.upper = kInfinite;
    if (std::isinf(prices_[index] > 0 ? open.sides.upper : open.sides.lower)) prices_[index] = 0;
    if (std::isfinite(open.sides.lower) || std::isfinite(open.sides.upper))
      rows_.push_back(std::move(open));
  }
}

double LinearBound::Solve(double constant, std::span<const double> slopes, double error,
                          Meter& meter) {
  profits_.resize(free_.size());
  constant_ = fixed_ + part_.weight * constant;
  double size = part_.size + part_.weight * std::abs(constant);
  for (size_t k = 0; k < free_.size(); ++k) {
    profits_[k] = part_.costs[free_[k]] + part_.weight * slopes[k];
    size += part_.weight * std::abs(slopes[k]) * copies_[k];
  }
  for (const OpenRow& row : rows_) {
    const double price = prices_[row.index];
    if (price == 0) continue;
    constant_ += Refund(price, row.sides);
    size += std::abs(Refund(price, row.sides)) + 2 * std::abs(price) * row.size;
    for (const auto& [place, value] : row.entries) profits_[place] -= price * value;
    meter.Add(static_cast<Work>(row.entries.size()));
  }
  const auto sums = static_cast<double>(part_.costs.size() + rows_.size() + 4);
  result_.Solve(part_.knapsack, room_, free_, profits_, constant_,
                part_.weight * error + sums * kEpsilon * size, copies_);
  meter.Add(50 + 12 * static_cast<Work>(free_.size()));
  return result_.bound();
}

double LinearBound::ValueAt(std::span<const double> x) const {
  return std::inner_product(x.begin(), x.end(), profits_.begin(), constant_);
}

void LinearBound::AddImplied(std::span<const int32_t> members, double cutoff,
                             Verdict& verdict) const {
  const double gap = result_.bound() - cutoff;
  for (size_t k = 0; k < free_.size() && std::isfinite(gap); ++k) {
    const auto count = static_cast<size_t>(copies_[k]);
    // The first copies are those that become 1.
    for (const bool value : {false, true}) {
      for (size_t n = count; n > 0 && static_cast<double>(n) * result_.Loss(k, value) >= gap; --n)
        verdict.implied.push_back(LiteralOf(members[value ? n - 1 : count - n], value));
    }
    members = members.subspan(count);
  }
}

double LinearBound::AimPrices(std::span<const double> x, std::span<const double> yields,
                              Meter& meter) {
  double slope = 0;
  for (OpenRow& row : rows_) {
    double activity = 0;
    double response = kUnderflow;
    for (const auto& [place, value] : row.entries) {
      activity += value * x[place];
      response += value * value * yields[place];
    }
    meter.Add(5 + 2 * static_cast<Work>(row.entries.size()));
    const double price = prices_[row.index];
    const double side = price > 0 ? row.sides.upper
                        : price < 0
                            ? row.sides.lower
                            : std::min(std::max(activity, row.sides.lower), row.sides.upper);
    row.move = (activity - side) / response;
    slope += row.move * (activity - side);
  }
  return slope;
}

// A price stops at 0 before it changes sides.
void LinearBound::MovePrices(double step) {
  for (const OpenRow& row : rows_) {
    double& price = prices_[row.index];
    const double moved = price + step * row.move;
    price = std::isfinite(moved) && moved * price >= 0 ? moved : 0;
  }
}

}  // namespace cornercut::core
