// Prints the first envelope cut of a small max cut, found by both routes.

#include <cmath>
#include <cstdio>

#include "cornercut/embedded.h"
#include "examples/max_cut_lp.h"
#include "examples/other_solver/routes.h"

int main() {
  const int vertices = 4;
  const std::vector<cornercut::Edge> edges = example::CompleteGraph(vertices);
  const cornercut::v1::Function function = cornercut::MaxCut(vertices, edges);
  OsiClpSolverInterface lp;
  const auto [x, y, t] = example::BuildMaxCut(vertices, edges, lp);
  lp.initialSolve();

  const std::shared_ptr<cornercut::Client> client = cornercut::Embedded();
  for (const std::optional<example::DenseCut>& cut :
       {example::CutThroughRelaxation(lp, client, function, x, t),
        example::CutThroughCorner(lp, *client, function, x, t)}) {
    if (!cut.has_value()) return 1;
    const double scale = std::abs(cut->coefficients[t]);
    for (const double value : cut->coefficients) std::printf("%8.3f", value / scale);
    std::printf("  >= %.3f\n", cut->lower_bound / scale);
  }
  return 0;
}
