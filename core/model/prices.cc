#include "core/model/prices.h"

#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {

Pricing PriceRows(const Program& program, std::span<const RowPrice> prices, bool with_objective,
                  std::span<const uint8_t> x, std::span<const Domain> narrowed) {
  if (narrowed.empty()) narrowed = program.priced;
  Pricing pricing;
  pricing.slopes.resize(program.num_variables);
  std::vector<double> costs(program.priced.size());
  double size = 0;
  size_t operations = prices.size() + costs.size() + program.num_variables + 4;
  const auto add_priced = [&](const Expression& expression, double factor) {
    for (const PricedEntry& entry : expression.priced) {
      costs[entry.column] += factor * entry.coefficient;
      size += std::abs(factor * entry.coefficient) * Reach(program.priced[entry.column]);
    }
  };
  if (with_objective) add_priced(program.objective, 1);
  for (const auto [index, price] : prices) {
    const ProgramRow& row = program.rows[index];
    const double side = price > 0 ? row.upper : row.lower;
    if (price == 0 || !std::isfinite(price) || std::isinf(side)) continue;
    pricing.constant += price * side;
    size += std::abs(price * side);
    for (const LiteralTerm& term : row.body.terms) {
      const double charge = price * term.coefficient;
      size += std::abs(charge);
      if (term.literals.size() == 1) {
        pricing.slopes[VariableOf(term.literals[0])] -= charge;
      } else if (AllHold(term.literals, x)) {
        pricing.constant -= charge;
        ++operations;
      }
    }
    add_priced(row.body, -price);
  }
  for (size_t column = 0; column < costs.size(); ++column) {
    const Interval bounds = narrowed[column].bounds;
    pricing.priced_values.push_back(costs[column] > 0 ? bounds.upper : bounds.lower);
    pricing.constant += costs[column] * pricing.priced_values.back();
  }
  if (size > 0) pricing.constant += static_cast<double>(operations) * kEpsilon * size + kUnderflow;
  if (std::isnan(pricing.constant)) pricing.constant = kInfinite;
  return pricing;
}

}  // namespace cornercut::core
