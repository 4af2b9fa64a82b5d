#include "client/solve/precision.h"

#include <cmath>

#include "client/formats/decimal.h"

namespace cornercut::solve {

// The solvers' tolerances are absolute, and suit coefficients from 1 to about 10,000.
// The largest may grow past that, to keep the smallest clear of the tolerances.
double Magnitude::Scale() const {
  if (largest < 1e-290) return 1;
  constexpr int kLeast = -4;
  constexpr int kUsual = 13;
  constexpr int kMost = 24;
  const int top = std::ilogb(largest);
  const int usual = top - std::clamp(top, 0, kUsual);
  return std::ldexp(1.0, std::clamp(std::ilogb(smallest) - kLeast, top - kMost, usual));
}

std::vector<double> UsualValues(const ModelView& view) {
  std::vector<double> usual(view.columns.size(), 0.0);
  for (const ModelView::Row& row : view.rows) {
    double balance = 0;
    for (const double side : {row.lower, row.upper}) {
      if (std::isfinite(side)) balance = std::max(balance, std::abs(side));
    }
    for (const auto& [coefficient, columns] : row.body) {
      if (view.columns[columns[0]].integer) balance = std::max(balance, std::abs(coefficient));
    }
    for (const auto& [coefficient, columns] : row.body) {
      // The least counts, since a big M says nothing of the values that it allows.
      double& value = usual[columns[0]];
      const double suggested = balance / std::abs(coefficient);
      if (suggested > 0 && (value == 0 || suggested < value)) value = suggested;
    }
  }
  for (size_t j = 0; j < usual.size(); ++j) {
    const auto& [lower, upper, integer] = view.columns[j];
    usual[j] = std::min(usual[j] > 0 ? usual[j] : 1, std::max(std::abs(lower), std::abs(upper)));
    if (integer || !(usual[j] > 1e-100 && usual[j] < 1e100)) usual[j] = 1;
  }
  return usual;
}

Magnitude Measure(const ModelView::Sum& sum, const std::vector<double>& weights, double floor) {
  const auto size_of = [&](const ModelView::Term& term) {
    return std::abs(term.coefficient) * weights[term.columns[0]];
  };
  double largest = 0;
  for (const ModelView::Term& term : sum) largest = std::max(largest, size_of(term));
  double smallest = largest;
  for (const ModelView::Term& term : sum) {
    // What was left when the file's writer cancelled two doubles.
    const bool noise = size_of(term) < 1e-14 * largest && formats::LooksRounded(term.coefficient);
    if (size_of(term) > floor && !noise) smallest = std::min(smallest, size_of(term));
  }
  return {smallest, largest};
}

Precision::Precision(const ModelView& view, double step, double least_gap, TrustedSpreads trusted)
    : step_(step),
      least_gap_(least_gap),
      trusted_(trusted),
      constant_(view.constant),
      function_(view.function == nullptr ? v1::Function::KIND_NOT_SET
                                         : view.function->function().kind_case()) {
  const std::vector<double> usual = UsualValues(view);
  const Magnitude costs = Measure(view.objective, usual, /*floor=*/1e-3 * least_gap);
  largest_cost_ = costs.largest;
  // A penalty added to every term hides the small costs in the last digits.
  objective_spread_ = std::max(costs.spread(), step > least_gap ? costs.largest / step : 1);
  for (const ModelView::Row& row : view.rows) {
    row_spread_ = std::max(row_spread_, Measure(row.body, usual).spread());
  }
}

double Precision::Error(double value) const {
  constexpr double kOfLargestTerm = 1e-9;
  constexpr double kOfValue = 1e-11;
  constexpr double kOfFunction = 1e-7;
  if (function_ == v1::Function::kDOptimal || function_ == v1::Function::kEntropy)
    return kOfFunction;
  if (function_ != v1::Function::KIND_NOT_SET) return kOfFunction * largest_cost_;
  return kOfLargestTerm * largest_cost_ + kOfValue * std::abs(value - constant_);
}

double Precision::Increment() const {
  return std::max(least_gap_ / 10, 0.98 * step_ - 4 * Error(constant_));
}

// A column that is this far from an integer moves no sum by a noticeable share of its
// finest step.
double Precision::IntegerTolerance() const {
  const double finest = std::max(step_, least_gap_);
  const double ratio = std::max(row_spread_, finest > 0 ? largest_cost_ / finest : 1);
  return std::clamp(1e-3 / ratio, 1e-9, 1e-6);
}

}  // namespace cornercut::solve
