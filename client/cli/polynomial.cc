#include "client/cli/polynomial.h"

#include <algorithm>
#include <utility>

namespace cornercut::cli {

Polynomial MergeTerms(std::vector<Term> terms) {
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
    while (next < terms.size() && terms[next].variables == sum.variables) {
      sum.coefficient += terms[next++].coefficient;
    }
    if (sum.coefficient != 0) terms[kept++] = std::move(sum);
  }
  terms.resize(kept);
  return terms;
}

}  // namespace cornercut::cli
