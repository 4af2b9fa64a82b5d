#include "cornercut/cbc.h"

#include <CbcModel.hpp>
// This header does not stand alone, so it comes second.
#include <CbcCutGenerator.hpp>
#include <CglCutGenerator.hpp>
#include <OsiCuts.hpp>
#include <OsiRowCut.hpp>
#include <algorithm>
#include <memory>
#include <vector>

#include "client/adapters/osi_basis.h"

namespace cornercut {
namespace {

// The columns as the user gave them. CBC shows a generator only a node's bounds.
struct CbcColumns {
  explicit CbcColumns(const OsiSolverInterface& solver)
      : lower(solver.getColLower(), solver.getColLower() + solver.getNumCols()),
        upper(solver.getColUpper(), solver.getColUpper() + solver.getNumCols()) {}

  std::vector<double> lower;
  std::vector<double> upper;
};

class CbcGenerator : public CglCutGenerator {
 public:
  CbcGenerator(const OsiSolverInterface& solver, Separator& separator)
      : separator_(&separator), columns_(std::make_shared<const CbcColumns>(solver)) {}

  CglCutGenerator* clone() const override { return new CbcGenerator(*this); }
  bool needsOptimalBasis() const override { return true; }

  void generateCuts(const OsiSolverInterface& solver, OsiCuts& cuts,
                    const CglTreeInfo info) override {
    // A heuristic's sub-MIP has columns of its own, with no map back to the model.
    if (info.hasParent != 0 || !solver.isProvenOptimal()) return;
    const auto count = static_cast<size_t>(solver.getNumCols());
    if (info.originalColumns == nullptr && count != columns_->lower.size()) {
      return separator_->Warn("CBC changed the columns and kept no map, so there are no cuts");
    }
    SolverState state = {.depth = info.inTree ? info.level + 1 : 0,
                         .round = std::max(info.pass, 0),
                         .objective = solver.getObjValue()};
    if (info.originalColumns != nullptr) state.original_columns = {info.originalColumns, count};
    const auto describe = [&](v1::Relaxation& lp, bool with_basis) {
      DescribeColumns(solver, info.originalColumns, lp);
      // CBC does not say which of its cuts are local.
      if (with_basis) adapters::DescribeOsiBasis(solver, info.formulation_rows, lp);
    };
    // Each row is added for this node's subtree, global or not: CBC's global pool
    // never shrinks, and scanning it costs more than separating again.
    for (const v1::Row& row : separator_->Separate(state, describe)) {
      auto* cut = new OsiRowCut();
      cut->setRow(row.columns_size(), row.columns().data(), row.coefficients().data(),
                  /*testForDuplicateIndex=*/false);
      cut->setLb(row.lower_bound());
      cut->setUb(COIN_DBL_MAX);  // From this value up, CBC keeps a cut while it is tight, even if
                                 // its slack is
      // basic. Dropping those makes a degenerate LP ask for the same cuts again.
      cut->setEffectiveness(1e20);
      cuts.insert(cut);  // Takes ownership.
    }
  }

 private:
  void DescribeColumns(const OsiSolverInterface& solver, const int* original_columns,
                       v1::Relaxation& lp) const {
    const int count = solver.getNumCols();
    lp.mutable_point()->Add(solver.getColSolution(), solver.getColSolution() + count);
    lp.mutable_node_lower_bounds()->Add(solver.getColLower(), solver.getColLower() + count);
    lp.mutable_node_upper_bounds()->Add(solver.getColUpper(), solver.getColUpper() + count);
    for (int column = 0; column < count; ++column) {
      const int original = original_columns == nullptr ? column : original_columns[column];
      const bool known = original >= 0 && original < std::ssize(columns_->lower);
      lp.add_lower_bounds(known ? columns_->lower[original] : -COIN_DBL_MAX);
      lp.add_upper_bounds(known ? columns_->upper[original] : COIN_DBL_MAX);
      if (solver.isInteger(column)) lp.add_integer_columns(column);
    }
  }

  Separator* separator_;
  std::shared_ptr<const CbcColumns> columns_;
};

}  // namespace

void AttachToCbc(CbcModel& model, Separator& separator) {
  CbcGenerator generator(*model.solver(), separator);
  model.addCutGenerator(&generator, /*howOften=*/1, "cornercut", /*normal=*/true,
                        /*atSolution=*/false, /*infeasible=*/false, /*howOftenInSub=*/-100,
                        /*whatDepth=*/1);
  // The engine's advice ends the rounds at a node, not CBC's limit on passes.
  model.cutGenerator(model.numberCutGenerators() - 1)->setMustCallAgain(true);
}

}  // namespace cornercut
