#include "core/presolve/parts.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/model/objective_values.h"
#include "core/model/twins.h"

namespace cornercut::core {
namespace {

// For each variable, the least that terms and rows link it with.
std::vector<int32_t> FindComponents(const Program& program) {
  Twins linked(program.num_variables);
  const auto join = [&](Literal first, const LiteralTerm& term) {
    for (const Literal literal : term.literals) linked.Join(VariableOf(first), VariableOf(literal));
  };
  for (const LiteralTerm& term : program.objective.terms) join(term.literals[0], term);
  for (const ProgramRow& row : program.rows) {
    for (const LiteralTerm& term : row.body.terms) join(row.body.terms[0].literals[0], term);
  }
  std::vector<int32_t> roots(program.num_variables);
  for (int32_t j = 0; j < program.num_variables; ++j) roots[j] = VariableOf(linked.Find(j));
  return roots;
}

}  // namespace

std::vector<ProgramPart> SplitIntoParts(const Program& program) {
  if (program.concave.has_value() || !program.priced.empty()) return {};
  const std::vector<int32_t> roots = FindComponents(program);
  std::vector<int32_t> sizes(roots.size());
  for (const int32_t root : roots) ++sizes[root];

  std::vector<ProgramPart> parts;
  std::vector<int32_t> part_of(roots.size());
  std::vector<int32_t> numbers(roots.size());
  int32_t small_ones = -1;
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const bool small = sizes[roots[j]] <= kSmallComponent;
    if (roots[j] == j && !(small && small_ones >= 0)) {
      part_of[j] = static_cast<int32_t>(parts.size());
      parts.emplace_back();
      if (small) small_ones = part_of[j];
    }
    part_of[j] = small ? small_ones : part_of[roots[j]];
    ProgramPart& part = parts[part_of[j]];
    numbers[j] = part.program.num_variables++;
    part.variables.push_back(j);
  }
  if (parts.size() < 2) return {};

  // The order of the variables is kept, and with it that of the terms.
  const auto renumber = [&](LiteralTerm& term) {
    for (Literal& literal : term.literals)
      literal = LiteralOf(numbers[VariableOf(literal)], IsNegated(literal));
  };
  const auto program_of = [&](const LiteralTerm& term) -> Program& {
    return parts[part_of[VariableOf(term.literals[0])]].program;
  };
  for (const LiteralTerm& term : program.objective.terms)
    renumber(program_of(term).objective.terms.emplace_back(term));
  for (const ProgramRow& row : program.rows) {
    if (row.body.terms.empty()) continue;
    std::ranges::for_each(program_of(row.body.terms[0]).rows.emplace_back(row).body.terms,
                          renumber);
  }
  for (ProgramPart& part : parts) StudyObjective(part.program);
  std::ranges::stable_sort(parts, std::greater(), [](auto& part) { return part.variables.size(); });
  return parts;
}

}  // namespace cornercut::core
