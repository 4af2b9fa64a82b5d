#include "core/heuristics/design_point.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace cornercut::core {

DesignData::DesignData(const Program& program)
    : program(program),
      term(program.concave.value()),  // NOLINT(bugprone-unchecked-optional-access)
      knapsack(Knapsack::Find(program)),
      linear(program.num_variables),
      columns(program.num_variables) {
  for (const LiteralTerm& each : program.objective.terms)
    linear[VariableOf(each.literals[0])] = each.coefficient;
  const double* column = term.design.columns.data();
  for (size_t k = 0; k < term.variables.size(); ++k) {
    const int32_t count = term.design.column_counts.empty() ? 1 : term.design.column_counts[k];
    for (int32_t c = 0; c < count; ++c, column += term.design.dimension) {
      if (term.variables[k] >= 0) columns[term.variables[k]].push_back(column);
      if (term.fixed_values[k] != 0) fixed_columns.push_back(column);
    }
  }
}

Work DesignPoint::PassWork() const {
  return 30 + static_cast<Work>(columns_.size() + 8) * (1 + 0.15 * data_.term.design.dimension);
}

void DesignPoint::Load(std::span<const double> x, std::span<const int32_t> free, Meter& meter) {
  x_.assign(x.begin(), x.end());
  free_.assign(free.begin(), free.end());
  columns_.clear();
  starts_ = {0};
  std::vector<double> amounts;
  const auto append = [&](const std::vector<const double*>& columns, double amount) {
    columns_.insert(columns_.end(), columns.begin(), columns.end());
    amounts.resize(columns_.size(), amount);
  };
  for (const int32_t j : free) {
    append(data_.columns[j], x[j]);
    starts_.push_back(columns_.size());
  }
  for (int32_t j = 0; j < std::ssize(x); ++j) {
    if (x[j] > 0 && !std::ranges::binary_search(free, j)) append(data_.columns[j], x[j]);
  }
  append(data_.fixed_columns, 1);
  whitened_.Reset(data_.term.design.dimension, data_.term.design.regularization, columns_);
  for (size_t column = columns_.size(); column-- > 0;) {
    if (amounts[column] <= 0 || meter.Stopped()) continue;
    whitened_.Add(column, amounts[column]);
    meter.Add(2 * PassWork());
  }
  meter.Add(20 * PassWork());
  whitened_.Refresh();
  used_ = std::inner_product(x.begin(), x.end(), data_.knapsack.weights.begin(), 0.0);
}

double DesignPoint::Value() const {
  return std::inner_product(x_.begin(), x_.end(), data_.linear.begin(),
                            data_.program.objective.constant) +
         data_.term.weight * whitened_.log_determinant();
}

std::span<const double> DesignPoint::Slopes() {
  slopes_.resize(free_.size());
  for (size_t k = 0; k < free_.size(); ++k) {
    double leverage = 0;
    for (size_t column = starts_[k]; column < starts_[k + 1]; ++column)
      leverage += whitened_.leverage(column);
    slopes_[k] = data_.linear[free_[k]] + data_.term.weight * leverage;
  }
  return slopes_;
}

void DesignPoint::Change(int32_t place, double amount) {
  for (size_t column = starts_[place]; column < starts_[place + 1]; ++column)
    whitened_.Add(column, amount);
  double& value = x_[free_[place]];
  value += amount;
  if (value < 1e-12 || value > 1 - 1e-12) value = std::round(value);
  used_ += amount * Weight(place);
}

// Newton's step, damped so that the matrix stays positive definite.
bool DesignPoint::Step(Leg up, Leg down, double longest) {
  double slope = 0;
  double curvature = 1e-300;
  for (const Leg a : {up, down}) {
    if (a.place < 0) continue;
    const double value = x_[free_[a.place]];
    longest = std::min(longest, (a.rate > 0 ? 1 - value : -value) / a.rate);
    slope += a.rate * slopes_[a.place] / data_.term.weight;
    for (const Leg b : {up, down}) {
      if (b.place < 0) continue;
      for (size_t p = starts_[a.place]; p < starts_[a.place + 1]; ++p) {
        for (size_t q = starts_[b.place]; q < starts_[b.place + 1]; ++q) {
          const double product = p == q ? whitened_.leverage(p) : whitened_.Product(p, q);
          curvature += a.rate * b.rate * product * product;
        }
      }
    }
  }
  curvature = std::max(curvature, 1e-300);
  const double length = std::min(longest, slope / (curvature + slope * std::sqrt(curvature)));
  if (!(length > 0 && slope > 1e-12)) return false;
  for (const Leg leg : {up, down}) {
    if (leg.place >= 0) Change(leg.place, length * leg.rate);
  }
  return true;
}

bool DesignPoint::Shift(Meter& meter) {
  meter.Add(4 * PassWork() + 5 * static_cast<Work>(free_.size()));
  Slopes();
  const Interval sides = data_.knapsack.sides;
  const double tiny = 1e-9 * data_.knapsack.total_weight;
  // The slack gains nothing, and takes part if the row has room.
  Leg up, down, alone;
  double best_up = used_ > sides.lower + tiny ? 0 : -kInfinite;
  double best_down = used_ < sides.upper - tiny ? 0 : kInfinite;
  double best_alone = 0;
  for (int32_t k = 0; k < std::ssize(free_); ++k) {
    const double value = x_[free_[k]];
    if (Weight(k) == 0) {
      const double gain = slopes_[k] * (slopes_[k] > 0 ? 1 - value : -value);
      if (gain <= best_alone) continue;
      best_alone = gain;
      alone = {k, slopes_[k] > 0 ? 1.0 : -1.0};
      continue;
    }
    const double ratio = slopes_[k] / Weight(k);
    if (value < 1 && ratio > best_up) {
      best_up = ratio;
      up.place = k;
    }
    if (value > 0 && ratio < best_down) {
      best_down = ratio;
      down.place = k;
    }
  }
  if (alone.place >= 0 &&
      best_alone > (best_up - best_down) * data_.knapsack.total_weight / free_.size()) {
    return Step(alone, {}, kInfinite);
  }
  if (!(best_up > best_down)) return false;
  if (up.place >= 0) up.rate = 1 / Weight(up.place);
  if (down.place >= 0) down.rate = -1 / Weight(down.place);
  return Step(up, down,
              up.place < 0     ? used_ - sides.lower
              : down.place < 0 ? sides.upper - used_
                               : kInfinite);
}

bool DesignPoint::Swap(Meter& meter) {
  meter.Add(10 * PassWork());
  const Interval sides = data_.knapsack.sides;
  const auto count = static_cast<int32_t>(free_.size());
  const auto usable = [&](int32_t k, double value) {
    return k < 0 || (x_[free_[k]] == value && starts_[k + 1] == starts_[k] + 1);
  };
  double best_gain = 1e-9 * data_.term.weight;
  int32_t best_in = -1;
  int32_t best_out = -1;
  for (int32_t out = -1; out < count; ++out) {
    if (!usable(out, 1)) continue;
    if (meter.Stopped()) break;
    meter.Add(PassWork() + 4 * count);
    std::span<const double> products;
    if (out >= 0) products = whitened_.Products(starts_[out]);
    const double left = out < 0 ? 1 : 1 - products[starts_[out]];
    const double used = out < 0 ? used_ : used_ - Weight(out);
    for (int32_t in = -1; in < count; ++in) {
      if (!usable(in, 0)) continue;
      const double weight = in < 0 ? used : used + Weight(in);
      if (weight < sides.lower || weight > sides.upper) continue;
      double ratio = in < 0 ? left : left * (1 + whitened_.leverage(starts_[in]));
      if (in >= 0 && out >= 0) ratio += products[starts_[in]] * products[starts_[in]];
      const double linear =
          (in < 0 ? 0 : data_.linear[free_[in]]) - (out < 0 ? 0 : data_.linear[free_[out]]);
      if (linear + data_.term.weight * (ratio - 1) <= best_gain) continue;
      const double gain = linear + data_.term.weight * std::log(ratio);
      if (!(gain > best_gain)) continue;
      best_gain = gain;
      best_in = in;
      best_out = out;
    }
  }
  if (best_in >= 0) Change(best_in, 1);
  if (best_out >= 0) Change(best_out, -1);
  whitened_.Refresh();
  return best_in >= 0 || best_out >= 0;
}

}  // namespace cornercut::core
