// Two ways to get the envelope cut into a solver that has no adapter. Clp plays
// that solver. Each takes a solved LP in which function(x) >= t must hold.

#ifndef CORNERCUT_EXAMPLES_OTHER_SOLVER_ROUTES_H_
#define CORNERCUT_EXAMPLES_OTHER_SOLVER_ROUTES_H_

#include <OsiClpSolverInterface.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "cornercut/client.h"

namespace example {

// coefficients . columns >= lower_bound, with one coefficient per column.
struct DenseCut {
  std::vector<double> coefficients;
  double lower_bound = 0;
};

// Reports the tight rows, and lets the engine do the rest.
std::optional<DenseCut> CutThroughRelaxation(const OsiClpSolverInterface& lp,
                                             const std::shared_ptr<cornercut::Client>& client,
                                             const cornercut::v1::Function& function,
                                             const std::vector<int>& x, int t);

// Reads the rays from the solver's tableau, and turns the reply into a row itself.
std::optional<DenseCut> CutThroughCorner(const OsiClpSolverInterface& lp, cornercut::Client& client,
                                         const cornercut::v1::Function& function,
                                         const std::vector<int>& x, int t);

}  // namespace example

#endif  // CORNERCUT_EXAMPLES_OTHER_SOLVER_ROUTES_H_
