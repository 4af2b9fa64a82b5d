// A model that a user might already have: the standard linearisation of max cut.

#ifndef CORNERCUT_EXAMPLES_MAX_CUT_LP_H_
#define CORNERCUT_EXAMPLES_MAX_CUT_LP_H_

#include <CoinPackedVector.hpp>
#include <OsiClpSolverInterface.hpp>
#include <vector>

#include "cornercut/functions.h"

namespace example {

// The columns: x per vertex, y = x_tail * x_head per edge, and t <= the cut's weight.
struct MaxCutColumns {
  std::vector<int> x;
  std::vector<int> y;
  int t = 0;
};

inline std::vector<cornercut::Edge> CompleteGraph(int vertices) {
  std::vector<cornercut::Edge> edges;
  for (int u = 0; u < vertices; ++u) {
    for (int v = u + 1; v < vertices; ++v) edges.push_back({u, v, 1.0 + (u * v + u + v) % 5});
  }
  return edges;
}

inline MaxCutColumns BuildMaxCut(int vertices, const std::vector<cornercut::Edge>& edges,
                                 OsiClpSolverInterface& lp) {
  const double none = lp.getInfinity();
  const auto add_column = [&](double lower, double upper, double gain) {
    lp.addCol(0, nullptr, nullptr, lower, upper, gain);
    return lp.getNumCols() - 1;
  };
  const auto add_at_most = [&](const std::vector<int>& columns, const std::vector<double>& values,
                               double side) {
    lp.addRow(static_cast<int>(columns.size()), columns.data(), values.data(), -none, side);
  };
  MaxCutColumns columns;
  for (int v = 0; v < vertices; ++v) {
    columns.x.push_back(add_column(0, 1, 0));
    lp.setInteger(columns.x.back());
  }
  std::vector<int> all = columns.x;
  std::vector<double> minus_weight(vertices, 0.0);
  for (const auto& [u, v, weight] : edges) {
    const int y = columns.y.emplace_back(add_column(0, 1, 0));
    add_at_most({y, columns.x[u]}, {1, -1}, 0);
    add_at_most({y, columns.x[v]}, {1, -1}, 0);
    add_at_most({columns.x[u], columns.x[v], y}, {1, 1, -1}, 1);
    minus_weight[u] -= weight;
    minus_weight[v] -= weight;
    all.push_back(y);
    minus_weight.push_back(2 * weight);
  }
  columns.t = all.emplace_back(add_column(-none, none, 1));
  minus_weight.push_back(1);
  add_at_most(all, minus_weight, 0);
  lp.setObjSense(-1);
  lp.messageHandler()->setLogLevel(0);
  return columns;
}

}  // namespace example

#endif  // CORNERCUT_EXAMPLES_MAX_CUT_LP_H_
