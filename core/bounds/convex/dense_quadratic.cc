#include "core/bounds/convex/dense_quadratic.h"

#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {

DenseQuadratic::DenseQuadratic(const Program& program, std::span<const Fixing> fixings,
                               Meter& meter)
    : variables(FreeVariables(fixings)),
      matrix(count() * count()),
      diagonal(count()),
      linear(count()),
      constant(program.objective.constant),
      size(std::abs(constant)),
      summands(program.objective.terms.size() + fixings.size()),
      entries(count()) {
  std::vector<size_t> places(fixings.size());
  for (size_t k = 0; k < count(); ++k) places[variables[k]] = k;
  for (const auto& [coefficient, literals] : program.objective.terms) {
    int32_t i = VariableOf(literals.front());
    int32_t j = VariableOf(literals.back());
    if (fixings[i] == Fixing::kZero || fixings[j] == Fixing::kZero) continue;
    size += std::abs(coefficient);
    if (fixings[i] == Fixing::kOne) i = j;
    if (fixings[j] == Fixing::kOne) j = i;
    if (i != j) {
      matrix[places[i] * count() + places[j]] = matrix[places[j] * count() + places[i]] =
          -coefficient;
    } else {
      (fixings[i] == Fixing::kOne ? constant : linear[places[i]]) += coefficient;
    }
  }
  size_t read = program.objective.terms.size();
  for (int32_t number = 0; number < std::ssize(program.rows); ++number) {
    const ProgramRow& row = program.rows[number];
    read += 3 * row.body.terms.size();
    if (row.body.Degree() != 1) continue;
    double fixed = 0;
    Interval reach = {0, 0};
    double squares = 0;
    double free = 0;
    for (const auto& [coefficient, literals] : row.body.terms) {
      const Fixing fixing = fixings[VariableOf(literals[0])];
      if (fixing == Fixing::kOne) fixed += coefficient;
      if (fixing != Fixing::kFree) continue;
      (coefficient > 0 ? reach.upper : reach.lower) += coefficient;
      squares += coefficient * coefficient;
      ++free;
    }
    const Interval sides = {row.lower - fixed - row.noise, row.upper - fixed + row.noise};
    if (free == 0 || (reach.lower >= sides.lower && reach.upper <= sides.upper)) continue;
    for (const auto& [coefficient, literals] : row.body.terms) {
      if (fixings[VariableOf(literals[0])] != Fixing::kFree) continue;
      entries[places[VariableOf(literals[0])]].push_back(
          {static_cast<int32_t>(rows.size()), coefficient});
      ++num_entries;
    }
    rows.push_back({number, sides, squares / free + kUnderflow, reach.upper - reach.lower});
  }
  meter.Add(static_cast<Work>(1000 + 4 * read + matrix.size() + 20 * num_entries));
}

}  // namespace cornercut::core
