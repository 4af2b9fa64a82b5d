#include "client/formats/integer_bits.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/formats/decimal.h"

namespace cornercut::formats {

void IntegerBits::Add(int32_t integer, Problem& problem) {
  const Variable whole = problem.variables[integer];
  std::vector<Term>& sum = sums_[integer];
  Inequality link = {absl::StrCat(whole.name, "#bits"), {{1, {integer}}}, whole.lower, whole.lower};
  // The last weight is only what is left, so that the bits cannot exceed the upper bound.
  const auto range = static_cast<int>(whole.upper - whole.lower);
  for (int reached = 0; reached < range; reached = 2 * reached + 1) {
    const auto bit = static_cast<int32_t>(problem.variables.size());
    problem.variables.push_back(
        {.name = absl::StrCat(whole.name, "#", sum.size()), .line = whole.line, .hidden = true});
    sum.push_back({static_cast<double>(std::min(reached + 1, range - reached)), {bit}});
    link.body.push_back({-sum.back().coefficient, {bit}});
  }
  if (whole.lower != 0) sum.push_back({whole.lower, {}});
  problem.constraints.push_back(std::move(link));
}

double IntegerBits::CountTerms(const Term& term) const {
  if (term.variables.size() < 2) return 1;
  double count = 1;
  int factors = 0;
  for (const int32_t variable : term.variables) {
    const auto sum = sums_.find(variable);
    if (sum == sums_.end()) continue;
    count *= static_cast<double>(sum->second.size());
    if (++factors > kMostIntegerFactors) return kInfinity;
  }
  return count;
}

bool IntegerBits::Expand(std::vector<Term>& terms) const {
  std::vector<Term> expanded;
  for (const Term& term : terms) {
    std::vector<Term> parts = {{term.coefficient, {}}};
    for (const int32_t variable : term.variables) {
      const auto sum = term.variables.size() < 2 ? sums_.end() : sums_.find(variable);
      if (sum == sums_.end()) {
        for (Term& part : parts) part.variables.push_back(variable);
        continue;
      }
      for (const Term& part : std::exchange(parts, {})) {
        for (const auto& [weight, bit] : sum->second) {
          DecimalSum product;
          product.Add(part.coefficient, weight);
          if (product.TooLong() || !std::isfinite(product.value())) return false;
          std::vector<int32_t>& variables =
              parts.emplace_back(Term{product.value(), part.variables}).variables;
          variables.insert(variables.end(), bit.begin(), bit.end());
        }
      }
    }
    std::ranges::move(parts, std::back_inserter(expanded));
  }
  terms = std::move(expanded);
  return true;
}

}  // namespace cornercut::formats
