#include "core/presolve/cut_graph.h"

#include <cmath>

#include "core/base/rounding.h"

namespace cornercut::core {

CutGraph::CutGraph(const Expression& quadratic, int32_t num_variables, bool mirrored)
    : edges_of_(num_variables + 1), degrees_(num_variables + 1), strengths_(num_variables + 1) {
  constant_.constant = quadratic.constant;
  places_.reserve(quadratic.terms.size());
  // a b = (a + b - [a != b]) / 2.
  for (const auto& [coefficient, literals] : quadratic.terms) {
    const double share = coefficient / static_cast<double>(literals.size());
    if (std::abs(share) < kUnderflow) constant_.error = AddUp(constant_.error, 4 * kUnderflow);
    if (literals.size() == 2) Add(VariableOf(literals[0]), VariableOf(literals[1]), -share);
    for (const Literal literal : literals) {
      if (!mirrored) Add(VariableOf(literal), num_variables, share);
    }
  }
}

double CutGraph::weight(int32_t u, int32_t v) const {
  const auto place = places_.find(KeyOf(u, v));
  return place == places_.end() ? 0 : edges_[place->second].weight;
}

std::vector<CutGraph::Arc> CutGraph::ArcsOf(int32_t vertex) {
  std::erase_if(edges_of_[vertex], [&](int32_t edge) { return edges_[edge].weight == 0; });
  std::vector<Arc> arcs;
  arcs.reserve(edges_of_[vertex].size());
  double& strength = strengths_[vertex] = 0;
  for (const int32_t index : edges_of_[vertex]) {
    const Edge& edge = edges_[index];
    arcs.push_back({edge.u + edge.v - vertex, edge.weight});
    strength = AddUp(strength, std::abs(edge.weight));
  }
  return arcs;
}

double CutGraph::Rounding(double size) const {
  return halves_ && size < kLargestExactInteger / 64 ? 0 : 64 * kEpsilon * size + kUnderflow;
}

void CutGraph::Add(int32_t u, int32_t v, double weight) {
  if (weight == 0) return;
  halves_ &= 2 * weight == std::trunc(2 * weight);
  const auto [place, added] = places_.try_emplace(KeyOf(u, v), edges_.size());
  if (added) edges_.push_back({u, v, 0});
  const int32_t index = place->second;
  const double old = edges_[index].weight;
  const double sum = edges_[index].weight += weight;
  constant_.error = AddUp(constant_.error, AddUp(old, weight) - AddDown(old, weight));
  if (sum == 0) places_.erase(place);
  for (const int32_t end : {u, v}) {
    if (added) edges_of_[end].push_back(index);
    degrees_[end] += added ? 1 : sum == 0 ? -1 : 0;
    strengths_[end] = AddUp(AddUp(strengths_[end], -std::abs(old)), std::abs(sum));
  }
}

std::vector<CutGraph::Arc> CutGraph::Isolate(int32_t vertex) {
  std::vector<Arc> arcs = ArcsOf(vertex);
  for (const Arc& arc : arcs) Add(vertex, arc.head, -arc.weight);
  return arcs;
}

}  // namespace cornercut::core
