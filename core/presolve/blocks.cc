// Two blocks of a graph share at most one vertex, and a cut's sides can be exchanged, so each block
// can be cut by itself. Its busiest vertex is put on side 0, and the others become variables.

#include <algorithm>
#include <utility>

#include "core/presolve/shrinking.h"

namespace cornercut::core {
namespace {

struct Block {
  // The first is the one that it shares with an earlier block, if any.
  std::vector<int32_t> vertices;
  // For each, its variable, or -1.
  std::vector<int32_t> variables = {};
};

struct JoinedBlocks : Undo {
  void Apply(Point& point) const override {
    const std::vector<uint8_t> x = std::exchange(point.x, std::vector<uint8_t>(num_vertices));
    for (const auto& [vertices, variables] : blocks) {
      const auto side = [&x](int32_t variable) { return variable < 0 ? 0 : x[variable]; };
      const int exchange = point.x[vertices[0]] ^ side(variables[0]);
      for (size_t k = 1; k < vertices.size(); ++k)
        point.x[vertices[k]] = side(variables[k]) ^ exchange;
    }
  }
  size_t ByteSize() const override { return blocks.size() * sizeof(Block) + 8 * num_vertices; }

  size_t num_vertices = 0;
  std::vector<Block> blocks;
};

// Hopcroft and Tarjan's search, without recursion.
std::vector<Block> FindBlocks(const std::vector<std::vector<CutGraph::Arc>>& arcs) {
  std::vector<Block> blocks;
  std::vector<int32_t> depths(arcs.size(), -1), lowest(arcs.size()), unplaced;
  std::vector<std::pair<int32_t, size_t>> path;
  const auto enter = [&](int32_t vertex) {
    depths[vertex] = lowest[vertex] = static_cast<int32_t>(path.size());
    path.emplace_back(vertex, 0);
    unplaced.push_back(vertex);
  };
  for (int32_t root = 0; root < std::ssize(arcs); ++root) {
    if (depths[root] < 0) enter(root);
    while (!path.empty()) {
      const int32_t vertex = path.back().first;
      if (size_t& next = path.back().second; next < arcs[vertex].size()) {
        const int32_t head = arcs[vertex][next++].head;
        if (depths[head] < 0) enter(head);
        lowest[vertex] = std::min(lowest[vertex], depths[head]);
        continue;
      }
      path.pop_back();
      if (path.empty()) break;
      const int32_t parent = path.back().first;
      lowest[parent] = std::min(lowest[parent], lowest[vertex]);
      if (lowest[vertex] < depths[parent]) continue;
      std::vector<int32_t>& vertices = blocks.emplace_back(Block{{parent}}).vertices;
      for (; vertices.back() != vertex; unplaced.pop_back()) vertices.push_back(unplaced.back());
    }
  }
  std::ranges::reverse(blocks);
  return blocks;
}

}  // namespace

int32_t WriteBlocks(CutGraph& graph, ShrunkProgram& shrunk) {
  std::vector<std::vector<CutGraph::Arc>> arcs;
  arcs.reserve(graph.size());
  for (int32_t vertex = 0; vertex < graph.size(); ++vertex) arcs.push_back(graph.ArcsOf(vertex));
  auto undo = std::make_unique<JoinedBlocks>();
  undo->num_vertices = arcs.size();
  undo->blocks = FindBlocks(arcs);

  Expression& objective = shrunk.program.objective = graph.constant();
  constexpr int32_t kOutside = -2;
  std::vector<int32_t> variable_of(arcs.size(), kOutside);
  for (auto& [vertices, variables] : undo->blocks) {
    std::sort(vertices.begin() + 1, vertices.end());
    // The vertex that stands for 0 counts double, so that linear terms usually stay linear.
    const int32_t busiest = std::ranges::max(
        vertices, {}, [&](int32_t v) { return arcs[v].size() * (v + 1 == graph.size() ? 2 : 1); });
    for (const int32_t vertex : vertices) {
      variables.push_back(vertex == busiest ? -1 : shrunk.program.num_variables++);
      variable_of[vertex] = variables.back();
      if (vertex != busiest) shrunk.origins.push_back(vertex);
    }
    // The first vertex may be in very many blocks, so its edges are read from their other ends.
    for (const int32_t u : std::span(vertices).subspan(1)) {
      for (const auto [v, weight] : arcs[u]) {
        if (variable_of[v] == kOutside || (v < u && v != vertices[0])) continue;
        Literals both;
        for (const int32_t variable : {variable_of[u], variable_of[v]}) {
          if (variable < 0) continue;
          both.push_back(LiteralOf(variable));
          objective.terms.push_back({weight, {both.back()}});
        }
        if (both.size() == 2) objective.terms.push_back({-2 * weight, both});
      }
    }
    for (const int32_t vertex : vertices) variable_of[vertex] = kOutside;
  }
  objective.Normalize();
  const auto count = static_cast<int32_t>(undo->blocks.size());
  shrunk.undo_stack.push_back(std::move(undo));
  return count;
}

}  // namespace cornercut::core
