#include "core/presolve/symmetry.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/model/groups.h"
#include "core/model/twins.h"

namespace cornercut::core {
namespace {

// Variables that products connect, such as those of one colour.
struct Colour {
  // Pairs of a group and its variable.
  std::vector<std::pair<int32_t, int32_t>> members;
  // By the groups of their factors.
  std::vector<std::tuple<int32_t, int32_t, double>> terms;
};

std::vector<Colour> FindColours(const Program& program, const Groups& groups) {
  const auto ends = [&](const LiteralTerm& term) {
    return std::pair(VariableOf(term.literals.front()), VariableOf(term.literals.back()));
  };
  // Two values of one group never hold together.
  const auto counts = [&](int32_t i, int32_t j) {
    return i == j || groups.group_of[i] != groups.group_of[j];
  };
  Twins connected(program.num_variables);
  for (const LiteralTerm& term : program.objective.terms) {
    if (const auto [i, j] = ends(term); counts(i, j)) connected.Join(i, j, false);
  }
  std::vector<Colour> colours(program.num_variables);
  const auto colour_of = [&](int32_t j) { return &colours[VariableOf(connected.Find(j))]; };
  for (int32_t j = 0; j < program.num_variables; ++j)
    colour_of(j)->members.emplace_back(groups.group_of[j], j);
  for (Colour& colour : colours) {
    std::ranges::sort(colour.members);
    const auto same_group = [](auto a, auto b) { return a.first == b.first; };
    if (std::ranges::adjacent_find(colour.members, same_group) != colour.members.end())
      colour.members.clear();
  }
  for (const LiteralTerm& term : program.objective.terms) {
    const auto [i, j] = ends(term);
    if (!counts(i, j) || colour_of(i)->members.empty()) continue;
    const auto [first, second] = std::minmax(groups.group_of[i], groups.group_of[j]);
    colour_of(i)->terms.emplace_back(first, second, term.coefficient);
  }
  std::erase_if(colours, [](const Colour& colour) { return colour.members.size() < 2; });
  for (Colour& colour : colours) std::ranges::sort(colour.terms);
  std::ranges::stable_sort(colours, {}, &Colour::terms);
  return colours;
}

}  // namespace

std::vector<Literal> BreakSymmetry(const Program& program) {
  if (!program.IsQuadratic()) return {};
  std::vector<double> weights(program.num_variables);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    for (const Literal literal : literals)
      weights[VariableOf(literal)] += literals.size() > 1 ? coefficient * coefficient : 0;
  }
  if (program.mirrored) {
    const auto heaviest = std::ranges::max_element(weights) - weights.begin();
    return {LiteralOf(static_cast<int32_t>(heaviest), /*negated=*/true)};
  }
  if (program.rows.empty()) return {};
  const Groups groups(program);
  if (groups.rows < program.rows.size()) return {};

  // Colours that are alike can be numbered as they first occur in the heaviest groups.
  std::vector<Colour> colours = FindColours(program, groups);
  std::vector<Literal> literals;
  std::vector<size_t> order;
  for (size_t k = 0, number = 0; k < colours.size(); ++k) {
    const auto& members = colours[k].members;
    number = k > 0 && colours[k].terms == colours[k - 1].terms ? number + 1 : 0;
    if (number == 0) {
      order.resize(members.size());
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, std::greater(),
                               [&](size_t place) { return weights[members[place].second]; });
    }
    for (size_t rank = 0; rank < std::min(number, order.size()); ++rank)
      literals.push_back(LiteralOf(members[order[rank]].second, /*negated=*/true));
  }
  return literals;
}

}  // namespace cornercut::core
