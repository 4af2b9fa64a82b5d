#include "core/model/rows.h"

#include <cmath>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostEnumeratedVariables = 10;

}  // namespace

bool AlwaysHolds(const ProgramRow& row, const Program& program) {
  const Expression& body = row.body;
  const Interval range = body.Range(program.priced);
  const double lower = row.lower - 2 * body.error;
  const double upper = row.upper + 2 * body.error;
  if (range.lower >= lower && range.upper <= upper) return true;
  // The rows that linearise a product hold once its column is the product.
  if (!body.priced.empty() || body.Degree() < 2) return false;
  const std::vector<int32_t> variables = body.Variables();
  if (variables.size() > kMostEnumeratedVariables) return false;
  absl::InlinedVector<std::pair<uint32_t, uint32_t>, 8> patterns;
  for (const LiteralTerm& term : body.terms) {
    auto& [mask, wanted] = patterns.emplace_back(0, 0);
    for (const Literal literal : term.literals) {
      const auto place = std::ranges::lower_bound(variables, VariableOf(literal));
      const uint32_t bit = 1U << (place - variables.begin());
      mask |= bit;
      if (!IsNegated(literal)) wanted |= bit;
    }
  }
  for (uint32_t point = 0; point < 1U << variables.size(); ++point) {
    double value = body.constant;
    for (size_t k = 0; k < patterns.size(); ++k) {
      if ((point & patterns[k].first) == patterns[k].second) value += body.terms[k].coefficient;
    }
    if (value < lower || value > upper) return false;
  }
  return true;
}

Interval Divide(Interval range, double coefficient) {
  if (coefficient < 0) return Divide({-range.upper, -range.lower}, -coefficient);
  const auto up = [&](double side) {
    const double quotient = side / coefficient;
    const bool exact = !std::isfinite(quotient) || std::fma(quotient, coefficient, -side) == 0;
    return exact ? quotient : RoundUp(quotient) + kUnderflow;
  };
  return {-up(-range.lower), up(range.upper)};
}

void Narrow(Interval bounds, Domain& column, Program& program) {
  if (std::isnan(bounds.lower) || std::isnan(bounds.upper)) return;
  if (column.integer) bounds = {std::ceil(bounds.lower - 1e-9), std::floor(bounds.upper + 1e-9)};
  bounds = column.bounds.Intersect(Interval::FromBounds(bounds.lower, bounds.upper));
  if (bounds.lower > bounds.upper) {
    program.infeasible = true;
  } else {
    column.bounds = bounds;
  }
}

void AddProgramRow(ProgramRow row, Program& program) {
  const Expression& body = row.body;
  if (AlwaysHolds(row, program)) return;
  if (!body.terms.empty() || body.priced.size() != 1 || body.priced[0].error > 0) {
    return program.rows.push_back(std::move(row));
  }
  const Interval room = {AddDown(AddDown(row.lower, -body.constant), -body.error),
                         AddUp(AddUp(row.upper, -body.constant), body.error)};
  Narrow(Divide(room, body.priced[0].coefficient), program.priced[body.priced[0].column], program);
}

}  // namespace cornercut::core
