#include "client/formats/term_sum.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cornercut::formats {

TermSum MergeTerms(std::vector<Term> terms, bool* too_long) {
  for (Term& term : terms) {
    std::vector<int32_t>& variables = term.variables;
    std::sort(variables.begin(), variables.end());
    variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  }
  std::stable_sort(terms.begin(), terms.end(),
                   [](const Term& a, const Term& b) { return a.variables < b.variables; });
  size_t kept = 0;
  for (size_t next = 0; next < terms.size();) {
    Term sum = std::move(terms[next++]);
    const auto next_is_alike = [&] {
      return next < terms.size() && terms[next].variables == sum.variables;
    };
    if (next_is_alike()) {
      DecimalSum total;
      total.Add(sum.coefficient);
      while (next_is_alike()) total.Add(terms[next++].coefficient);
      sum.coefficient = total.ValueOrZero();
      if (too_long != nullptr && total.TooLong()) *too_long = true;
    }
    if (sum.coefficient != 0) terms[kept++] = std::move(sum);
  }
  terms.resize(kept);
  return terms;
}

double ConstantOf(const TermSum& sum) {
  return !sum.empty() && sum.front().variables.empty() ? sum.front().coefficient : 0;
}

bool MoveConstantToSides(Inequality& constraint) {
  const double constant = ConstantOf(constraint.body);
  if (constant == 0) return true;
  constraint.body.erase(constraint.body.begin());
  bool exact = true;
  for (double* side : {&constraint.lower, &constraint.upper}) {
    if (std::isinf(*side)) continue;
    DecimalSum moved;
    moved.Add(*side);
    moved.Add(-constant);
    exact &= !moved.TooLong();
    *side = moved.value();
  }
  return exact;
}

bool IsNonlinear(const TermSum& sum) {
  return std::ranges::any_of(sum, [](const Term& term) { return term.variables.size() > 1; });
}

double LargestCoefficient(const TermSum& sum) {
  double largest = 0;
  for (const Term& term : sum) {
    if (!term.variables.empty()) largest = std::max(largest, std::abs(term.coefficient));
  }
  return largest;
}

double StepOf(const TermSum& sum) {
  CommonStep step;
  for (const Term& term : sum) {
    if (!term.variables.empty()) step.Add(term.coefficient);
  }
  return step.value();
}

bool IsOverIntegers(const TermSum& sum, const Problem& problem) {
  return std::ranges::all_of(sum, [&](const Term& term) {
    return term.variables.empty() || problem.variables[term.variables[0]].integer;
  });
}

double SlackOf(const TermSum& body, double feasibility_tolerance) {
  return feasibility_tolerance * std::min(1.0, LargestCoefficient(body));
}

double ProductAt(const Term& term, std::span<const double> values) {
  double product = 1;
  for (const int32_t variable : term.variables) product *= values[variable];
  return product;
}

DecimalSum Evaluate(const TermSum& sum, std::span<const double> values) {
  DecimalSum total;
  for (const Term& term : sum) {
    if (const double product = ProductAt(term, values); product != 0)
      total.Add(term.coefficient, product);
  }
  return total;
}

}  // namespace cornercut::formats
