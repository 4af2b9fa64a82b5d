#include "core/model/knapsack.h"

#include <algorithm>

namespace cornercut::core {

Knapsack Knapsack::Find(const Program& program) {
  Knapsack best = {std::vector<double>(program.num_variables)};
  double best_score = 0;
  for (const ProgramRow& row : program.rows) {
    const std::vector<LiteralTerm>& terms = row.body.terms;
    if (terms.empty() || !row.body.priced.empty() || row.body.Degree() > 1) continue;
    const double sign = terms[0].coefficient > 0 ? 1 : -1;
    if (std::ranges::any_of(terms, [&](auto& term) { return sign * term.coefficient < 0; }))
      continue;
    const double total = row.body.Size({});
    const Interval sides =
        sign > 0 ? Interval{row.lower, row.upper} : Interval{-row.upper, -row.lower};
    const Interval held = {std::max(sides.lower - row.noise, 0.0),
                           std::min(sides.upper, total) + row.noise};
    const double score =
        static_cast<double>(terms.size()) * (1 - (held.upper - held.lower) / total);
    if (score <= best_score) continue;
    best_score = score;
    std::ranges::fill(best.weights, 0);
    for (const LiteralTerm& term : terms) {
      best.weights[VariableOf(term.literals[0])] = sign * term.coefficient;
    }
    best.sides = held;
    best.total_weight = total;
    best.row = &row;
  }
  return best;
}

Interval Knapsack::Room(std::span<const Fixing> fixings) const {
  double used = 0;
  for (size_t j = 0; j < weights.size(); ++j) used += fixings[j] == Fixing::kOne ? weights[j] : 0;
  return {sides.lower - used, sides.upper - used};
}

}  // namespace cornercut::core
