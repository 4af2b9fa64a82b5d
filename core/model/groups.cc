#include "core/model/groups.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace cornercut::core {

Choice ChoiceOf(const ProgramRow& row) {
  const std::vector<LiteralTerm>& terms = row.body.terms;
  if (terms.empty() || !row.body.priced.empty()) return Choice::kNone;
  const double unit = terms[0].coefficient;
  const auto alike = [&](const LiteralTerm& term) {
    return term.coefficient == unit && term.literals.size() == 1;
  };
  if (!std::ranges::all_of(terms, alike)) return Choice::kNone;
  const auto allows = [&](double count) {
    return count * unit >= row.lower - row.noise && count * unit <= row.upper + row.noise;
  };
  if (!allows(1) || allows(2)) return Choice::kNone;
  return allows(0) ? Choice::kAtMostOne : Choice::kExactlyOne;
}

Groups::Groups(const Program& program)
    : group_of(program.num_variables, -1), absorbed(program.rows.size()) {
  std::vector<std::pair<Choice, size_t>> choices;
  for (size_t index = 0; index < program.rows.size(); ++index) {
    const Choice choice = ChoiceOf(program.rows[index]);
    if (choice != Choice::kNone) choices.emplace_back(choice, index);
  }
  std::ranges::stable_sort(choices, std::greater(), [&](std::pair<Choice, size_t> each) {
    return std::pair(each.first, program.rows[each.second].body.terms.size());
  });
  const auto add = [&](std::vector<int32_t> variables, Choice choice) {
    for (const int32_t j : variables) group_of[j] = static_cast<int32_t>(values.size());
    if (choice == Choice::kAtMostOne) variables.push_back(-1);
    values.push_back(std::move(variables));
  };
  for (const auto& [choice, index] : choices) {
    std::vector<int32_t> variables = program.rows[index].body.Variables();
    if (std::ranges::any_of(variables, [&](int32_t j) { return group_of[j] >= 0; })) continue;
    add(std::move(variables), choice);
    absorbed[index] = true;
    ++rows;
  }
  for (int32_t j = 0; j < program.num_variables; ++j) {
    if (group_of[j] < 0) add({j}, Choice::kAtMostOne);
  }
}

std::optional<Square> FindSquare(const Program& program) {
  std::vector<std::vector<int32_t>> lines;
  std::vector<absl::InlinedVector<int32_t, 2>> lines_of(program.num_variables);
  for (const ProgramRow& row : program.rows) {
    if (ChoiceOf(row) != Choice::kExactlyOne) continue;
    for (const int32_t j : lines.emplace_back(row.body.Variables()))
      lines_of[j].push_back(lines.size() - 1);
  }
  if (lines.empty() || lines.size() * lines.size() > 64 * lines_of.size() ||
      std::ranges::any_of(lines_of, [](auto& both) { return both.size() != 2; })) {
    return std::nullopt;
  }
  std::vector<int32_t> groups(lines.size(), -1);
  std::vector<int32_t> places(lines.size());
  int32_t counts[2] = {0, 0};
  for (int32_t first = 0; first < std::ssize(lines); ++first) {
    std::vector<std::pair<int32_t, int32_t>> pending;
    if (groups[first] < 0) pending.emplace_back(first, 0);
    while (!pending.empty()) {
      const auto [line, group] = pending.back();
      pending.pop_back();
      if (groups[line] == 1 - group) return std::nullopt;
      if (std::exchange(groups[line], group) == group) continue;
      places[line] = counts[group]++;
      for (const int32_t j : lines[line])
        pending.emplace_back(lines_of[j][0] + lines_of[j][1] - line, 1 - group);
    }
  }
  if (counts[0] != counts[1]) return std::nullopt;
  Square square = {
      static_cast<size_t>(counts[0]), std::vector<int32_t>(counts[0] * counts[0], -1), {}};
  for (int32_t j = 0; j < program.num_variables; ++j) {
    const int32_t first = groups[lines_of[j][0]];
    square.cells.push_back(places[lines_of[j][first]] * counts[0] + places[lines_of[j][1 - first]]);
    if (std::exchange(square.variables[square.cells.back()], j) >= 0) return std::nullopt;
  }
  return square;
}

std::vector<double> CellCoefficients(const Program& program, const Square& square) {
  const size_t cells = square.variables.size();
  std::vector<double> coefficients(cells * cells);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    const size_t a = square.cells[VariableOf(literals.front())];
    const size_t b = square.cells[VariableOf(literals.back())];
    if (a == b || (a / square.size != b / square.size && a % square.size != b % square.size))
      coefficients[a * cells + b] = coefficients[b * cells + a] = coefficient;
  }
  return coefficients;
}

}  // namespace cornercut::core
