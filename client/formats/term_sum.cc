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

}  // namespace cornercut::formats
