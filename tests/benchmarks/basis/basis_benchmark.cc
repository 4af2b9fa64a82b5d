// Times turning a basis into the rays of (x, t), against reading the same rows from
// Clp's tableau. Usage: basis_benchmark FILE...
//
// Each file is measured at its first LP and after rounds of cuts. Both sides start
// from the solved LP, factorise its basis and end with sparse rows.

#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <vector>

#include "client/adapters/osi_basis.h"
#include "client/formats/named_model.h"
#include "client/solve/solvers/osi_model.h"
#include "core/relaxation/product_index.h"
#include "core/relaxation/tableau.h"
#include "cornercut/embedded.h"
#include "server/engine/convert.h"

namespace cornercut::solve {
namespace {

void DescribeSolvedLp(const OsiSolverInterface& solver, v1::Relaxation& lp) {
  const int n = solver.getNumCols();
  lp.mutable_point()->Add(solver.getColSolution(), solver.getColSolution() + n);
  lp.mutable_lower_bounds()->Add(solver.getColLower(), solver.getColLower() + n);
  lp.mutable_upper_bounds()->Add(solver.getColUpper(), solver.getColUpper() + n);
  adapters::DescribeOsiBasis(solver, solver.getNumRows(), lp);
}

// Both return the number of ray entries.
size_t RaysFromBasis(const v1::Relaxation& lp, const LinearModel::Constraint& constraint) {
  const core::ProductIndex products({}, {}, {});
  core::Relaxation relaxation = server::View(lp);
  relaxation.products = &products;
  const core::Columns columns(relaxation);
  core::Tableau tableau(*relaxation.basis, columns);
  core::ProjectedCorner corner;
  if (tableau.failure() != core::Reason::kNone) return 0;
  tableau.Project(constraint.x_columns, server::View(constraint.t), {}, corner);
  return corner.ray_values.size();
}

size_t RaysFromClp(const OsiSolverInterface& solver, const LinearModel::Constraint& constraint) {
  const int n = solver.getNumCols();
  std::vector<bool> wanted(n + solver.getNumRows(), false);
  for (const int column : constraint.x_columns) wanted[column] = true;
  for (const int column : constraint.t.columns()) wanted[column] = true;
  solver.enableFactorization();
  std::vector<int> basics(solver.getNumRows());
  solver.getBasics(basics.data());
  std::vector<double> row(wanted.size());
  std::vector<core::RowEntry> entries;
  for (int position = 0; position < solver.getNumRows(); ++position) {
    if (!wanted[basics[position]]) continue;
    solver.getBInvARow(position, row.data(), row.data() + n);
    row[basics[position]] = 0;
    for (int k = 0; k < std::ssize(row); ++k) {
      if (row[k] != 0) entries.push_back({k, row[k]});
    }
  }
  solver.disableFactorization();
  return entries.size();
}

// Returns whether the engine was at least as fast.
bool Compare(const std::string& name, int rounds, const OsiSolverInterface& solver,
             const LinearModel::Constraint& constraint) {
  v1::Relaxation lp;
  DescribeSolvedLp(solver, lp);
  double ours = kInfinity;
  double theirs = kInfinity;
  size_t our_entries = 0;
  size_t their_entries = 0;
  for (int repeat = 0; repeat < 15; ++repeat) {
    const core::Clock::time_point start = core::Clock::now();
    our_entries = RaysFromBasis(lp, constraint);
    ours = std::min(ours, core::SecondsSince(start));
    const core::Clock::time_point middle = core::Clock::now();
    their_entries = RaysFromClp(solver, constraint);
    theirs = std::min(theirs, core::SecondsSince(middle));
  }
  std::printf("| %s | %d | %zu | %zu | %.3f | %.3f | %.1fx |\n", name.c_str(), rounds, our_entries,
              their_entries, 1e3 * ours, 1e3 * theirs, theirs / ours);
  return our_entries > 0 && ours <= theirs;
}

bool Measure(const std::string& name, const LinearModel& model) {
  OsiClpSolverInterface solver;
  LoadModel(model, solver);
  solver.initialSolve();
  const bool first = Compare(name, 0, solver, model.constraints.front());
  constexpr int kRounds = 3;
  SeparatorOptions options;
  options.cuts.set_max_cuts(500);
  Separator separator(Embedded(), options);
  model.Declare(0, separator);
  for (int round = 0; round < kRounds; ++round) {
    const auto describe = [&](v1::Relaxation& lp, bool) { DescribeSolvedLp(solver, lp); };
    for (const v1::Row& row : separator.Separate({}, describe)) {
      solver.addRow(row.columns_size(), row.columns().data(), row.coefficients().data(),
                    row.lower_bound(), solver.getInfinity());
    }
    solver.resolve();
  }
  return Compare(name, kRounds, solver, model.constraints.front()) && first;
}

}  // namespace
}  // namespace cornercut::solve

int main(int argc, char** argv) {
  if (argc < 2) {
    std::fputs("usage: basis_benchmark FILE...\n", stderr);
    return 2;
  }
  std::puts("| File | Rounds | Entries | Clp's entries | ms | Clp's ms | Speed-up |");
  std::puts("|---|---|---|---|---|---|---|");
  bool met = true;
  for (int i = 1; i < argc; ++i) {
    const auto problem = cornercut::formats::ReadModel(argv[i]);
    if (!problem.ok()) {
      std::fprintf(stderr, "%s\n", problem.status().ToString().c_str());
      return 3;
    }
    const cornercut::solve::LinearModel model =
        cornercut::solve::Linearize(cornercut::solve::ModelView(problem->model));
    if (model.products.empty()) continue;
    met &= cornercut::solve::Measure(std::filesystem::path(argv[i]).filename(), model);
  }
  return met ? 0 : 1;
}
