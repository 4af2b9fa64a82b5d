#include "core/relaxation/families/parity_graph.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <utility>

namespace cornercut::core {
namespace {

using Halves = std::pair<unsigned, unsigned>;

// The ways to write a product's factors as the union of two nodes, as masks.
std::span<const Halves> HalvesOf(size_t degree) {
  static constexpr std::array<Halves, 1> kOfTwo = {{{0b01, 0b10}}};
  static constexpr std::array<Halves, 6> kOfThree = {{{0b011, 0b110},
                                                      {0b011, 0b101},
                                                      {0b101, 0b110},
                                                      {0b001, 0b110},
                                                      {0b010, 0b101},
                                                      {0b100, 0b011}}};
  static constexpr std::array<Halves, 3> kOfFour = {
      {{0b0011, 0b1100}, {0b0101, 0b1010}, {0b1001, 0b0110}}};
  if (degree == 2) return kOfTwo;
  if (degree == 3) return kOfThree;
  if (degree == 4) return kOfFour;
  return {};
}

}  // namespace

template <typename Visit>
void ParityGraph::Expand(const Edge& edge, Visit visit) const {
  constexpr std::array<double, 5> kCoefficients = {0, 1, -2, 4, -8};
  const std::span<const int32_t> table = products_.subsets(edge.product);
  for (unsigned part = edge.mask; part != 0; part = (part - 1) & edge.mask) {
    visit(products_.subset_column(table[part]), kCoefficients[std::popcount(part)]);
  }
}

int32_t ParityGraph::FindEdges() {
  std::vector<int32_t> node_of(products_.num_subsets(), -1);
  std::vector<Edge> to_empty_set;
  for (int32_t product = 0; product < products_.size(); ++product) {
    if (!products_.complete(product)) continue;
    const auto node = [&](unsigned mask) {
      int32_t& number = node_of[products_.subsets(product)[mask]];
      if (number < 0) {
        number = static_cast<int32_t>(to_empty_set.size());
        to_empty_set.push_back({number, 0, product, mask});
      }
      return number;
    };
    for (const auto& [first, second] : HalvesOf(products_.factors(product).size())) {
      const int32_t u = node(first);
      const int32_t v = node(second);
      edges_.push_back({std::min(u, v), std::max(u, v), product, first ^ second});
    }
  }
  const auto empty_set = static_cast<int32_t>(to_empty_set.size());
  for (Edge& edge : to_empty_set) edge.head = empty_set;
  edges_.insert(edges_.end(), to_empty_set.begin(), to_empty_set.end());
  return empty_set + 1;
}

ParityGraph::ParityGraph(const ProductIndex& products, const Columns& columns)
    : products_(products) {
  const int32_t nodes = FindEdges();
  starts_.assign(nodes + 1, 0);
  upward_starts_.assign(nodes, 0);
  for (const Edge& edge : edges_) {
    ++starts_[edge.tail + 1];
    ++starts_[edge.head + 1];
    ++upward_starts_[edge.head];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int32_t node = 0; node < nodes; ++node) upward_starts_[node] += starts_[node];

  arcs_.resize(starts_.back());
  std::vector<int32_t> next_downward = starts_;
  std::vector<int32_t> next_upward = upward_starts_;
  for (int32_t index = 0; index < num_edges(); ++index) {
    const Edge& edge = edges_[index];
    double value = 0;
    Expand(edge, [&](int32_t column, double factor) { value += factor * columns.value(column); });

    arcs_[next_upward[edge.tail]++] = {edge.head, index, value};
    arcs_[next_downward[edge.head]++] = {edge.tail, index, value};
  }
}

Row ParityGraph::Inequality(std::span<const CycleEdge> cycle) const {
  Row row;
  row.family = Family::kOddCycle;
  row.lower_bound = 0.5;
  row.entries.reserve(3 * cycle.size());
  for (const CycleEdge& step : cycle) {
    const double half = step.flipped ? -0.5 : 0.5;
    if (step.flipped) row.lower_bound -= 0.5;
    Expand(edges_[step.edge], [&](int32_t column, double factor) {
      row.entries.push_back({column, half * factor});
    });
  }
  return row;
}

}  // namespace cornercut::core
