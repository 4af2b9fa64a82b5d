#include "core/bounds/plain_bound.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

// Of `size` variables, between `fewest` and `most` are 1.
struct CountedGroup {
  const ProgramRow* row;
  double size;
  double fewest;
  double most;
};

// From a linear row whose coefficients have one sign.
std::optional<CountedGroup> GroupOf(const ProgramRow& row) {
  const std::vector<LiteralTerm>& terms = row.body.terms;
  if (terms.size() < 2 || !row.body.priced.empty() || row.body.Degree() > 1) return std::nullopt;
  const double sign = terms[0].coefficient > 0 ? 1 : -1;
  std::vector<double> weights;
  weights.reserve(terms.size());
  for (const LiteralTerm& term : terms) weights.push_back(sign * term.coefficient);
  std::ranges::sort(weights);
  if (weights[0] < 0) return std::nullopt;
  const Interval sides =
      sign > 0 ? Interval{row.lower, row.upper} : Interval{-row.upper, -row.lower};
  CountedGroup group = {&row, static_cast<double>(terms.size()), 0, 0};
  double lightest = 0;
  double heaviest = 0;
  for (size_t k = 0; k < weights.size(); ++k) {
    if (heaviest + row.noise < sides.lower) ++group.fewest;
    heaviest += weights[weights.size() - 1 - k];
    lightest += weights[k];
    if (lightest - row.noise <= sides.upper) ++group.most;
  }
  return group;
}

// Exact while it is below 2^53, and huge otherwise.
double Binomial(double n, size_t k) {
  double ways = 1;
  for (double i = 0; i < static_cast<double>(k) && ways < 1e30; ++i)
    ways = ways * std::max(n - i, 0.0) / (i + 1);
  return ways;
}

// The terms whose variables lie in the same groups compete for a limited number of places.
double BoundByGroups(const Program& program, const std::vector<CountedGroup>& groups) {
  std::vector<int32_t> group_of(program.num_variables, -1);
  const auto is_taken = [&](const LiteralTerm& term) {
    return group_of[VariableOf(term.literals[0])] >= 0;
  };
  for (int32_t index = 0; index < std::ssize(groups); ++index) {
    const std::vector<LiteralTerm>& terms = groups[index].row->body.terms;
    if (std::ranges::any_of(terms, is_taken)) continue;
    for (const LiteralTerm& term : terms) group_of[VariableOf(term.literals[0])] = index;
  }
  // A variable in no group is its own, with a negative number.
  std::vector<std::pair<Literals, double>> keyed;
  Expression rest = {program.objective.constant, {}, program.objective.priced, 0};
  for (const LiteralTerm& term : program.objective.terms) {
    Literals key;
    for (const Literal literal : term.literals) {
      const int32_t group = group_of[VariableOf(literal)];
      key.push_back(group < 0 || IsNegated(literal) ? -1 - literal : group);
    }
    std::sort(key.begin(), key.end());
    keyed.emplace_back(std::move(key), -term.coefficient);
  }
  std::ranges::sort(keyed);

  double bound = rest.Range(program.priced).upper;
  for (size_t first = 0, end = 0; first < keyed.size(); first = end) {
    const Literals& key = keyed[first].first;
    while (end < keyed.size() && keyed[end].first == key) ++end;
    double places = 1;
    double fewest = 1;
    double most = 1;
    for (size_t k = 0, count = 0; k < key.size(); k += count) {
      count = std::ranges::count(key, key[k]);
      const CountedGroup group = key[k] < 0 ? CountedGroup{nullptr, 1, 0, 1} : groups[key[k]];
      places *= Binomial(group.size, count);
      fewest *= Binomial(group.fewest, count);
      most *= Binomial(group.most, count);
    }
    // The places with no term can be filled at no cost.
    const double forced = places < 1e12 ? fewest - (places - static_cast<double>(end - first)) : 0;
    for (size_t k = first; k < end; ++k) {
      const double coefficient = -keyed[k].second;
      if (static_cast<double>(k - first) >= (coefficient > 0 ? most : forced)) break;
      bound = AddUp(bound, coefficient);
    }
  }
  return bound;
}

}  // namespace

double PlainBound(const Program& program) {
  if (const std::optional<ConcaveTerm>& term = program.concave) {
    const double most = term->function->magnitude() + term->function->resolution();
    return AddUp(program.objective.Range(program.priced).upper, RoundUp(term->weight * most));
  }
  double bound = program.objective.SplitRange(program.priced).upper;
  std::vector<CountedGroup> groups;
  for (const ProgramRow& row : program.rows) {
    if (const std::optional<CountedGroup> group = GroupOf(row)) groups.push_back(*group);
  }
  if (groups.empty()) return bound;
  // The rows that restrict the most come first.
  std::ranges::stable_sort(groups, std::greater(), [](const CountedGroup& group) {
    return group.size - (group.most - group.fewest);
  });
  return std::min(bound, BoundByGroups(program, groups));
}

}  // namespace cornercut::core
