#include "core/bounds/service_prices/coverage_terms.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

bool HasSignOfCoverage(const LiteralTerm& term) {
  if (term.literals.size() < 2) return true;
  if (std::ranges::all_of(term.literals, IsNegated)) return term.coefficient < 0;
  return std::ranges::none_of(term.literals, IsNegated) &&
         (term.coefficient < 0) == (term.literals.size() % 2 == 0);
}

// The objective in products of complements alone, with the sums rounded up. Each step puts
// 1 - (1 - x) in place of the first plain variable, so like terms merge before they multiply.
// Nothing if they multiply all the same.
std::optional<std::map<Literals, double>> InComplements(const Program& program) {
  std::vector<std::map<Literals, double>> by_first(program.num_variables + 1);
  size_t room = 1000;
  const auto add = [&](Literals literals, double coefficient) {
    const auto* first = std::ranges::find_if_not(literals, IsNegated);
    double& sum = by_first[first == literals.end() ? program.num_variables : VariableOf(*first)]
                          [std::move(literals)];
    sum = AddUp(sum, coefficient);
  };
  for (const LiteralTerm& term : program.objective.terms) {
    add(term.literals, term.coefficient);
    room += 4 * term.literals.size();
  }
  for (int32_t j = 0; j < program.num_variables; ++j) {
    for (const auto& [literals, coefficient] : std::exchange(by_first[j], {})) {
      if (coefficient == 0) continue;
      if (room-- == 0) return std::nullopt;
      Literals next = literals;
      auto* const place = std::ranges::find(next, LiteralOf(j));
      *place ^= 1;
      add(next, -coefficient);
      next.erase(place);
      add(std::move(next), coefficient);
    }
  }
  return std::move(by_first.back());
}

}  // namespace

std::optional<CoverageTerms> FindCoverage(const Program& program) {
  const Expression& objective = program.objective;
  if (objective.Degree() < 3 || !std::ranges::all_of(objective.terms, HasSignOfCoverage))
    return std::nullopt;
  const std::optional<std::map<Literals, double>> terms = InComplements(program);
  if (!terms.has_value()) return std::nullopt;
  const double noise = 1e-13 * objective.Size({});
  CoverageTerms found;
  found.linear.constant = objective.constant;
  std::vector<ServiceEntry> row;
  for (const auto& [literals, coefficient] : *terms) {
    // The term is its coefficient, less that much if any of its variables is 1.
    const bool negligible = literals.size() > 1 && coefficient > -1e-3 * noise;
    if (negligible && coefficient > noise) return std::nullopt;
    found.linear.constant =
        AddUp(found.linear.constant, negligible ? std::max(coefficient, 0.0) : coefficient);
    if (literals.size() == 1) found.linear.terms.push_back({-coefficient, {literals[0] ^ 1}});
    if (literals.size() < 2 || negligible) continue;
    row.clear();
    for (const Literal literal : literals)
      row.push_back({.index = VariableOf(literal), .value = -coefficient});
    found.table.AddRow(row);
  }
  found.table.Finish(program.num_variables);
  return found;
}

}  // namespace cornercut::core
