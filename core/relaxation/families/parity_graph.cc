#include "core/relaxation/families/parity_graph.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cornercut::core {

ParityGraph::ParityGraph(const ProductIndex& products, const Columns& columns) {
  std::vector<int32_t> node_of(columns.size(), -1);
  const auto is_pair = [&](int32_t product) { return products.subsets(product).size() == 4; };
  for (int32_t product = 0; product < products.size(); ++product) {
    if (!is_pair(product)) continue;
    for (const int32_t factor : products.factors(product)) node_of[factor] = 0;
  }
  for (const int32_t column : products.factor_columns()) {
    if (node_of[column] < 0) continue;
    node_of[column] = static_cast<int32_t>(node_columns_.size());
    node_columns_.push_back(column);
  }
  for (int32_t product = 0; product < products.size(); ++product) {
    if (!is_pair(product)) continue;
    const std::span<const int32_t> ends = products.factors(product);
    edges_.push_back({node_of[ends[0]], node_of[ends[1]], products.column(product)});
  }
  const auto by_ends = [](const Edge& edge) { return std::pair(edge.tail, edge.head); };
  if (!std::ranges::is_sorted(edges_, {}, by_ends)) std::ranges::sort(edges_, {}, by_ends);
  const int32_t root = num_nodes() - 1;
  for (int32_t node = 0; node < root; ++node) {
    edges_.push_back({node, root, ProductIndex::kNoColumn});
  }

  starts_.assign(num_nodes() + 1, 0);
  upward_starts_.assign(num_nodes(), 0);
  for (const Edge& edge : edges_) {
    ++starts_[edge.tail + 1];
    ++starts_[edge.head + 1];
    ++upward_starts_[edge.head];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (int32_t node = 0; node <= root; ++node) upward_starts_[node] += starts_[node];
  // In this order of the edges, each node's arcs come out by increasing head.
  arcs_.resize(starts_.back());
  std::vector<int32_t> next(starts_.begin(), starts_.end() - 1);
  for (int32_t index = 0; index < num_edges(); ++index) {
    const Edge& edge = edges_[index];
    double value = columns.value(node_columns_[edge.tail]);
    if (edge.head != root) {
      value += columns.value(node_columns_[edge.head]) - 2 * columns.value(edge.column);
    }
    value = std::clamp(value, 0.0, 1.0);
    arcs_[next[edge.tail]++] = {edge.head, index, value};
    arcs_[next[edge.head]++] = {edge.tail, index, value};
  }
}

Row ParityGraph::Inequality(std::span<const CycleEdge> cycle) const {
  Row row;
  row.family = Family::kOddCycle;
  row.lower_bound = 0.5;
  row.entries.reserve(3 * cycle.size());
  for (const auto& [index, flipped] : cycle) {
    const Edge& edge = edges_[index];
    const double half = flipped ? -0.5 : 0.5;
    if (flipped) row.lower_bound -= 0.5;
    row.entries.push_back({node_columns_[edge.tail], half});
    if (edge.column == ProductIndex::kNoColumn) continue;
    row.entries.push_back({node_columns_[edge.head], half});
    row.entries.push_back({edge.column, -2 * half});
  }
  return row;
}

}  // namespace cornercut::core
