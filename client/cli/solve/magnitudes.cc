#include "client/cli/solve/magnitudes.h"

#include <algorithm>
#include <cmath>

#include "client/cli/problem.h"

namespace cornercut::cli {

std::vector<double> UsualValues(const Problem& problem) {
  std::vector<double> usual(problem.variables.size(), 0.0);
  for (const Inequality& row : problem.constraints) {
    double balance = 0;
    for (const double side : {row.lower, row.upper}) {
      if (std::isfinite(side)) balance = std::max(balance, std::abs(side));
    }
    for (const Term& term : row.body) {
      if (problem.variables[term.variables[0]].integer) {
        balance = std::max(balance, std::abs(term.coefficient));
      }
    }
    for (const Term& term : row.body) {
      // The least counts, since a big M says nothing of the values that it allows.
      double& value = usual[term.variables[0]];
      const double suggested = balance / std::abs(term.coefficient);
      if (suggested > 0 && (value == 0 || suggested < value)) value = suggested;
    }
  }
  for (size_t j = 0; j < usual.size(); ++j) {
    const Variable& variable = problem.variables[j];
    const double farthest = std::max(std::abs(variable.lower), std::abs(variable.upper));
    usual[j] = std::min(usual[j] > 0 ? usual[j] : 1, farthest);
    if (variable.integer || !(usual[j] > 1e-100 && usual[j] < 1e100)) usual[j] = 1;
  }
  return usual;
}

Magnitude Measure(const TermSum& sum, const std::vector<double>& weights) {
  const auto size_of = [&](const Term& term) {
    return term.variables.empty() ? 0 : std::abs(term.coefficient) * weights[term.variables[0]];
  };
  double largest = 0;
  for (const Term& term : sum) largest = std::max(largest, size_of(term));
  std::vector<double> sizes;
  for (const Term& term : sum) {
    // What was left when the file's writer cancelled two doubles.
    const bool noise = size_of(term) < 1e-14 * largest && LooksRounded(term.coefficient);
    if (size_of(term) > 0 && !noise) sizes.push_back(size_of(term));
  }
  if (sizes.empty()) return {};
  const auto middle = sizes.begin() + std::ssize(sizes) / 2;
  std::ranges::nth_element(sizes, middle);
  return {std::ranges::min(sizes), *middle, largest};
}

// The solvers' tolerances are absolute, and suit coefficients from 1 to about 10,000.
// The largest may grow past that, to keep the smallest clear of the tolerances.
double ScaleFor(const Magnitude& magnitude) {
  if (magnitude.largest < 1e-290) return 1;
  constexpr int kLeast = -4;
  constexpr int kUsual = 13;
  constexpr int kMost = 24;
  const int top = std::ilogb(magnitude.largest);
  const int usual = top - std::clamp(top, 0, kUsual);
  return std::ldexp(1.0, std::clamp(std::ilogb(magnitude.smallest) - kLeast, top - kMost, usual));
}

}  // namespace cornercut::cli
