#include "core/bounds/message_passing/choice_graph.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/kernels/aligned_vector.h"
#include "core/presolve/propagation.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostTableEntries = 6'000'000;

struct ValuePair {
  // Choices, and places among their values.
  int32_t choice, other, place, other_place;
  double gain;
};

// The pairs of variables of which the first, at 1, makes the rows fix the second at 0.
std::vector<std::pair<int32_t, int32_t>> FindConflicts(const Program& program, const Groups& groups,
                                                       const Control& control) {
  std::vector<std::pair<int32_t, int32_t>> conflicts;
  if (groups.rows == program.rows.size()) return conflicts;
  const RowIndex rows(program);
  Meter meter(control, 200 * static_cast<Work>(program.Entries()) + 20 * kMillisecond);
  Propagator propagator(rows, meter);
  std::vector<Fixing> root(program.num_variables, Fixing::kFree);
  if (!propagator.PropagateAll(root)) return conflicts;
  std::vector<Fixing> fixings;
  for (int32_t j = 0; j < program.num_variables && !meter.OverBudget() && !meter.Stopped(); ++j) {
    fixings = root;
    meter.Add(program.num_variables);
    if (!propagator.Fix(Literals{LiteralOf(j)}, fixings)) continue;
    for (int32_t other = 0; other < program.num_variables; ++other) {
      if (fixings[other] == Fixing::kZero && root[other] == Fixing::kFree)
        conflicts.emplace_back(j, other);
    }
  }
  return conflicts;
}

// `places` has each variable's among the values of its choice.
void AddCapacities(const Program& program, const Groups& groups, std::span<const int32_t> places,
                   ChoiceGraph& graph) {
  for (const ProgramRow& row : program.rows) {
    if (row.equation || row.body.Degree() != 1 || row.body.terms.size() < 3 ||
        ChoiceOf(row) != Choice::kNone) {
      continue;
    }
    for (const auto& [sign, side] : {std::pair(1.0, row.upper), {-1.0, row.lower}}) {
      if (std::isinf(side)) continue;
      ChoiceGraph::Capacity& capacity = graph.capacities.emplace_back(ChoiceGraph::Capacity{
          {}, AddUp(sign * side, row.noise), std::abs(side) + row.body.Size({}), 0});
      for (const auto& [coefficient, literals] : row.body.terms) {
        const int32_t j = VariableOf(literals[0]);
        capacity.uses.emplace_back(graph.starts[groups.group_of[j]] + places[j],
                                   sign * coefficient);
        capacity.unit = std::max(capacity.unit, coefficient * coefficient);
      }
      graph.num_uses += capacity.uses.size();
    }
  }
}

}  // namespace

size_t ChoiceGraph::FindLive(size_t choice, std::span<const Fixing> fixings,
                             int32_t* places) const {
  const std::span<const int32_t> own = RunOf<int32_t>(variables, starts, choice);
  const auto is = [&](Fixing fixing, int32_t j) { return j >= 0 && fixings[j] == fixing; };
  const bool made = std::ranges::any_of(own, [&](int32_t j) { return is(Fixing::kOne, j); });
  size_t count = 0;
  for (int32_t place = 0; place < std::ssize(own); ++place) {
    if (made ? is(Fixing::kOne, own[place]) : !is(Fixing::kZero, own[place]))
      places[count++] = place;
  }
  return count;
}

std::optional<ChoiceGraph> ChoiceGraph::Make(const Program& program, const Control& control) {
  if (!program.IsQuadratic() || program.rows.empty()) return std::nullopt;
  const Groups groups(program);
  if (groups.AreMostlyLone()) return std::nullopt;
  ChoiceGraph graph;
  std::vector<int32_t> places(program.num_variables);
  for (const std::vector<int32_t>& values : groups.values) {
    graph.starts.push_back(static_cast<int32_t>(graph.variables.size()));
    graph.variables.insert(graph.variables.end(), values.begin(), values.end());
    for (int32_t place = 0; place < std::ssize(values); ++place) {
      if (values[place] >= 0) places[values[place]] = place;
    }
  }
  graph.starts.push_back(static_cast<int32_t>(graph.variables.size()));
  graph.gains.resize(graph.variables.size());

  AddCapacities(program, groups, places, graph);

  std::vector<ValuePair> pairs;
  const auto add_pair = [&](int32_t a, int32_t b, double gain) {
    if (groups.group_of[a] > groups.group_of[b]) std::swap(a, b);
    if (groups.group_of[a] != groups.group_of[b])
      pairs.push_back({groups.group_of[a], groups.group_of[b], places[a], places[b], gain});
  };
  std::vector<double> weights(program.num_variables);
  for (const auto& [coefficient, literals] : program.objective.terms) {
    const int32_t j = VariableOf(literals[0]);
    if (literals.size() == 1)
      graph.gains[graph.starts[groups.group_of[j]] + places[j]] = coefficient;
    if (literals.size() == 2) add_pair(j, VariableOf(literals[1]), coefficient);
    for (const Literal literal : literals) weights[VariableOf(literal)] += std::abs(coefficient);
  }
  // Any loss is valid there, and this one is more than a variable can make up for.
  graph.largest = 2 * std::ranges::max(weights);
  for (const auto& [a, b] : FindConflicts(program, groups, control)) add_pair(a, b, -graph.largest);
  std::ranges::stable_sort(
      pairs, {}, [](const ValuePair& pair) { return std::pair(pair.choice, pair.other); });

  // In this order, every list gets its earlier choices first.
  std::vector<std::vector<Arc>> arcs_of(graph.num_choices());
  for (size_t k = 0; k < pairs.size(); ++k) {
    const auto [choice, other, place, other_place, gain] = pairs[k];
    const auto size = static_cast<int32_t>(groups.values[choice].size());
    const auto other_size = static_cast<int32_t>(groups.values[other].size());
    if (k == 0 || pairs[k - 1].choice != choice || pairs[k - 1].other != other) {
      const size_t entries = size_t{1} * size * other_size;
      if (graph.tables.size() + 2 * entries > kMostTableEntries) return std::nullopt;
      const auto table = static_cast<int32_t>(graph.tables.size());
      const auto messages = static_cast<int32_t>(graph.num_messages);
      const int32_t turned = table + size * other_size;
      arcs_of[choice].push_back({other, messages, messages + size, table, turned});
      arcs_of[other].push_back({choice, messages + size, messages, turned, table});
      graph.tables.resize(graph.tables.size() + 2 * entries);
      graph.num_messages += size + other_size;
    }
    graph.tables[arcs_of[choice].back().table + place * other_size + other_place] = gain;
    graph.tables[arcs_of[other].back().table + other_place * size + place] = gain;
  }
  for (int32_t choice = 0; choice < std::ssize(arcs_of); ++choice) {
    const std::vector<Arc>& arcs = arcs_of[choice];
    graph.arc_starts.push_back(static_cast<int32_t>(graph.arcs.size()));
    graph.later_starts.push_back(
        graph.arc_starts.back() +
        std::ranges::count_if(arcs, [&](Arc arc) { return arc.other < choice; }));
    graph.roundings += std::pow(arcs.size() + 2, 2);
    graph.arcs.insert(graph.arcs.end(), arcs.begin(), arcs.end());
  }
  graph.arc_starts.push_back(static_cast<int32_t>(graph.arcs.size()));
  graph.tables.resize(graph.tables.size() + kMaxLanes);
  return graph;
}

}  // namespace cornercut::core
