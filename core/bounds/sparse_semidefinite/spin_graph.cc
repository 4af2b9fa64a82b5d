#include "core/bounds/sparse_semidefinite/spin_graph.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/rounding.h"

namespace cornercut::core {
namespace {

struct CostedEdge {
  GraphEdge ends;
  double cost;
};

// A stable sort by one end, in linear time.
void SortByEnd(size_t vertices, int32_t GraphEdge::*end, std::vector<CostedEdge>& edges) {
  std::vector<int32_t> places(vertices + 1);
  for (const CostedEdge& edge : edges) ++places[edge.ends.*end + 1];
  std::partial_sum(places.begin(), places.end(), places.begin());
  std::vector<CostedEdge> sorted(edges.size());
  for (const CostedEdge& edge : edges) sorted[places[edge.ends.*end]++] = edge;
  edges = std::move(sorted);
}

}  // namespace

SpinQuadratic::SpinQuadratic(const Program& program) : size(program.num_variables + 1) {
  const Expression& objective = program.objective;
  const double total = objective.Size({});
  double magnitudes = 1e-200;
  for (const LiteralTerm& term : objective.terms) magnitudes += std::abs(term.coefficient) / 4;
  scale = std::ldexp(1.0, -std::ilogb(magnitudes / static_cast<double>(objective.terms.size())));
  constant = scale * objective.constant;
  // x = (1 + s) / 2.
  std::vector<double> fields(size);
  for (const auto& [coefficient, literals] : objective.terms) {
    const double share = scale * coefficient / (literals.size() == 1 ? 2 : 4);
    constant += share;
    for (const Literal literal : literals) fields[VariableOf(literal) + 1] += share;
    if (literals.size() == 1) continue;
    edges.push_back({VariableOf(literals[1]) + 1, VariableOf(literals[0]) + 1});
    costs.push_back(share);
  }
  for (int32_t i = 1; i < std::ssize(fields); ++i) {
    // In max cut they are only rounding.
    if (program.mirrored || fields[i] == 0) {
      constant += std::abs(fields[i]);
    } else {
      edges.push_back({i, 0});
      costs.push_back(fields[i]);
    }
  }
  const auto roundings = static_cast<double>(2 * objective.terms.size() + 2 * size);
  constant = AddUp(constant, roundings * kEpsilon * scale * total + kUnderflow);
}

void SpinGraph::Reset(const SpinQuadratic& quadratic, const Visit& visit) {
  spins_.Reset(visit);
  constant_ = quadratic.constant;
  std::vector<CostedEdge> entered;
  entered.reserve(quadratic.edges.size());
  for (size_t e = 0; e < quadratic.edges.size(); ++e) {
    const Spin a = spins_.Enter(2 * quadratic.edges[e].u);
    const Spin b = spins_.Enter(2 * quadratic.edges[e].v);
    const double cost = SignOf(a ^ b) * quadratic.costs[e];
    if (a >> 1 == b >> 1) {
      constant_ += cost;
    } else {
      entered.push_back({{std::max(a, b) >> 1, std::min(a, b) >> 1}, cost});
    }
  }
  SortByEnd(size(), &GraphEdge::v, entered);
  SortByEnd(size(), &GraphEdge::u, entered);
  edges_.clear();
  costs_.clear();
  starts_.assign(size() + 1, 0);
  for (const auto& [ends, cost] : entered) {
    if (!edges_.empty() && edges_.back().u == ends.u && edges_.back().v == ends.v) {
      costs_.back() += cost;
      continue;
    }
    edges_.push_back(ends);
    costs_.push_back(cost);
    ++starts_[ends.u + 1];
    ++starts_[ends.v + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<int32_t> places = starts_;
  arcs_.resize(2 * edges_.size());
  strengths_.assign(size(), 1e-12F);
  for (int32_t e = 0; e < std::ssize(edges_); ++e) {
    const auto [u, v] = edges_[e];
    arcs_[places[u]++] = {v, e};
    arcs_[places[v]++] = {u, e};
    for (const int32_t end : {u, v}) strengths_[end] += static_cast<float>(costs_[e] * costs_[e]);
  }
  for (float& strength : strengths_) strength = std::sqrt(strength);
  visit.meter.Add(static_cast<Work>(1000 + 20 * quadratic.edges.size() + 8 * quadratic.size));
}

int32_t SpinGraph::EdgeBetween(int32_t u, int32_t v) const {
  // The hub, if there is one, is vertex 0.
  const std::span<const GraphArc> arcs = ArcsOf(std::max(u, v));
  const auto arc = std::ranges::lower_bound(arcs, std::min(u, v), {}, &GraphArc::head);
  return arc != arcs.end() && arc->head == std::min(u, v) ? arc->edge : -1;
}

}  // namespace cornercut::core
