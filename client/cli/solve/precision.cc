#include "client/cli/solve/precision.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/cli/problem.h"

namespace cornercut::cli {
namespace {

// Whole numbers and prices are meant to the last digit. Longer decimals are measurements.
constexpr double kLeastMeantStep = 1e-3;

}  // namespace

Precision::Precision(const Problem& problem, Gaps gaps, TrustedSpreads trusted)
    : sense_(problem.maximize ? 1 : -1),
      gaps_(gaps),
      trusted_(trusted),
      constant_(ConstantOf(problem.objective)),
      step_(IsOverIntegers(problem.objective, problem) ? StepOf(problem.objective) : 0),
      design_(problem.design.has_value()) {
  const std::vector<double> usual = UsualValues(problem);
  objective_ = design_ ? Magnitude{1, 1, 1} : Measure(problem.objective, usual);
  for (const Inequality& row : problem.constraints) {
    row_spread_ = std::max(row_spread_, Measure(row.body, usual).spread());
  }
}

double Precision::Tighten(double bound) const {
  const double rounding = 4e-16 * (std::abs(bound) + std::abs(constant_));
  if (!(4 * rounding < step_)) return bound;
  DecimalSum value;
  value.Add(constant_);
  value.Add(sense_ * step_, std::floor((Gain(bound, constant_) + rounding) / step_));
  return value.value();
}

double Precision::Error(double value) const {
  constexpr double kOfLargestTerm = 1e-9;
  constexpr double kOfValue = 1e-11;
  constexpr double kOfDesign = 1e-7;
  if (design_) return kOfDesign;
  return kOfLargestTerm * objective_.largest + kOfValue * std::abs(value - constant_);
}

double Precision::Loosen(double bound) const {
  if (std::isinf(bound)) return bound;
  const double reachable = Tighten(bound + sense_ * Error(bound));
  return Gain(bound, reachable) <= Error(bound) ? reachable : bound;
}

bool Precision::Settles(double bound, double best) const {
  return Gain(bound, best) <= std::max(gaps_.absolute, gaps_.relative * std::abs(best));
}

// The gap must be small beside the value, and must hide no term.
double Precision::NegligibleGap(double value) const {
  if (step_ >= kLeastMeantStep) return 0;
  const double share = design_ ? 0 : std::min(1e-4 * std::abs(value), 1e-3 * objective_.smallest);
  const double small =
      std::max({share, 1e-7 * std::abs(value), 1e-6 * std::min(objective_.median, 1.0)});
  return std::min(small, objective_.smallest / 2);
}

bool Precision::Proves(double bound, double best) const {
  return Settles(bound, best) || Gain(bound, best) <= NegligibleGap(best);
}

bool Precision::Refutes(double best, double bound) const {
  return Gain(best, bound) > 10 * NegligibleGap(best);
}

double Precision::Increment() const {
  const double least = step_ > 0 ? step_ / 100 : NegligibleGap(0) / 10;
  return std::max({least, 0.98 * step_ - 4 * Error(constant_), gaps_.absolute / 2});
}

// A column that is this far from an integer moves no sum by a noticeable share of its
// finest step.
double Precision::IntegerTolerance() const {
  const double finest = step_ > 0 ? step_ : NegligibleGap(0);
  const double ratio = std::max(row_spread_, finest > 0 ? objective_.largest / finest : 1);
  return std::clamp(1e-3 / ratio, 1e-9, 1e-6);
}

double Precision::spread() const { return std::max(row_spread_, objective_spread()); }

double Precision::objective_spread() const {
  // A penalty added to every term hides the small costs in the last digits.
  const double digits = step_ >= kLeastMeantStep ? objective_.largest / step_ : 1;
  return std::max(objective_.spread(), digits);
}

bool Precision::wide() const { return spread() > kWideSpread; }

bool Precision::beyond_solvers() const {
  return row_spread_ > trusted_.rows || objective_spread() > trusted_.objective;
}

bool Precision::has_uneven_rows() const { return row_spread_ > 1e4; }

}  // namespace cornercut::cli
