#include "cornercut/cbc.h"

#include <CbcModel.hpp>
// This header does not stand alone, so it comes second.
#include <CbcCutGenerator.hpp>
#include <CbcEventHandler.hpp>
#include <CbcHeuristic.hpp>
#include <CglCutGenerator.hpp>
#include <OsiCuts.hpp>
#include <OsiRowCut.hpp>
#include <algorithm>
#include <atomic>
#include <memory>
#include <utility>
#include <vector>

#include "client/adapters/cbc_bounds.h"
#include "client/adapters/osi_basis.h"
#include "client/adapters/solution_check.h"
#include "client/clock.h"

namespace cornercut {
namespace {

using adapters::CbcSecondsLeft;

// What all the copies of the heuristic and of the generator share.
struct CbcShared {
  CbcShared(Separator& separator, int num_columns) : bounds(separator, num_columns) {}

  std::atomic<client::Clock::time_point> deadline = client::Clock::time_point::max();
  adapters::CbcBounds bounds;
};

class CbcFinalCheck : public CbcEventHandler {
 public:
  CbcFinalCheck(int num_columns, Separator& separator)
      : separator_(&separator), num_columns_(num_columns) {}

  CbcEventHandler* clone() const override { return new CbcFinalCheck(*this); }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (which == endSearch && model_->parentModel() == nullptr &&
        model_->originalColumns() == nullptr && model_->getNumCols() >= num_columns_) {
      // The warning is all that can reach the user from here.
      CheckCbcSolution(*model_, *separator_).IgnoreError();
    }
    return noAction;
  }

 private:
  Separator* separator_;
  int num_columns_;
};

// CBC copies its model, and shows a generator neither copy. A heuristic follows the
// copy that runs, so this one reads the model and the time limit there. Its
// solutions are the engine's.
class CbcEngineHeuristic : public CbcHeuristic {
 public:
  CbcEngineHeuristic(CbcModel& model, std::shared_ptr<CbcShared> shared)
      : CbcHeuristic(model), shared_(std::move(shared)) {
    setHeuristicName(adapters::kCbcName);
  }

  CbcHeuristic* clone() const override { return new CbcEngineHeuristic(*this); }
  void resetModel(CbcModel* model) override { model_ = model; }
  bool canDealWithOdd() const override { return true; }

  bool shouldHeurRun(int where_from) override {
    if (model_->parentModel() != nullptr) return false;
    ReadClock();
    // The low bits say where the search stands, and 0 is the root before its cuts.
    if ((where_from & 7) == 0) {
      const CbcEventHandler* handler = model_->getEventHandler();
      shared_->bounds.StartSearch(
          *model_,
          /*watched=*/handler != nullptr && dynamic_cast<const CbcFinalCheck*>(handler) == nullptr);
    }
    return true;
  }

  int solution(double& objective, double* values) override {
    if (model_->parentModel() != nullptr) return 0;
    const bool found = shared_->bounds.Improve(*model_, objective, values);
    ReadClock();
    return found ? 1 : 0;
  }

 private:
  void ReadClock() {
    constexpr double kNow = 1e-9;
    shared_->deadline =
        client::DeadlineAfter(client::Clock::now(), std::max(CbcSecondsLeft(*model_), kNow));
  }

  std::shared_ptr<CbcShared> shared_;
};

// The bounds of the columns at one moment.
struct CbcColumns {
  explicit CbcColumns(const OsiSolverInterface& solver)
      : lower(solver.getColLower(), solver.getColLower() + solver.getNumCols()),
        upper(solver.getColUpper(), solver.getColUpper() + solver.getNumCols()) {}

  std::vector<double> lower;
  std::vector<double> upper;
};

class CbcGenerator : public CglCutGenerator {
 public:
  CbcGenerator(const OsiSolverInterface& solver, Separator& separator,
               std::shared_ptr<CbcShared> shared)
      : separator_(&separator),
        shared_(std::move(shared)),
        attached_(std::make_shared<const CbcColumns>(solver)) {}

  CglCutGenerator* clone() const override { return new CbcGenerator(*this); }
  bool needsOptimalBasis() const override { return true; }

  void generateCuts(const OsiSolverInterface& solver, OsiCuts& cuts,
                    const CglTreeInfo info) override {
    // A heuristic's sub-MIP has columns of its own, with no map back to the model.
    if (info.hasParent != 0 || !solver.isProvenOptimal()) return;
    const auto count = static_cast<size_t>(solver.getNumCols());
    if (info.originalColumns == nullptr && count < attached_->lower.size() &&
        separator_->has_declarations()) {
      return separator_->Warn("CBC changed the columns and kept no map, so there are no cuts");
    }
    const bool starts_search = !info.inTree && info.pass <= 0;
    if (starts_search || root_ == nullptr || root_->lower.size() != count) {
      root_ = std::make_shared<const CbcColumns>(solver);
    }
    SolverState state = {.depth = info.inTree ? info.level + 1 : 0,
                         .round = std::max(info.pass, 0),
                         .objective = solver.getObjValue(),
                         .seconds_left = client::SecondsUntil(shared_->deadline)};
    using Turn = adapters::CbcBounds::Turn;
    const Turn turn = shared_->bounds.AddCut(solver, info, state.seconds_left, cuts);
    state.within_model = turn != Turn::kOutsideModel;
    if (turn == Turn::kCutAdded) {
      // The separator must still learn of the new node, but this LP is out of date.
      state.seconds_left = 0;
    }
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
      cut->setUb(COIN_DBL_MAX);
      // From this value up, CBC keeps a cut while it is tight, even if its slack is
      // basic. Dropping those makes a degenerate LP ask for the same cuts again.
      cut->setEffectiveness(1e20);
      cuts.insert(cut);  // Takes ownership.
    }
  }

 private:
  // CBC shows only a node's bounds, and even the root's hold its fixings by reduced cost.
  // The user's are those at attaching, unless the root shows that they were widened since.
  void DescribeColumns(const OsiSolverInterface& solver, const int* original_columns,
                       v1::Relaxation& lp) const {
    const int count = solver.getNumCols();
    lp.mutable_point()->Add(solver.getColSolution(), solver.getColSolution() + count);
    lp.mutable_node_lower_bounds()->Add(solver.getColLower(), solver.getColLower() + count);
    lp.mutable_node_upper_bounds()->Add(solver.getColUpper(), solver.getColUpper() + count);
    for (int column = 0; column < count; ++column) {
      double lower = std::min(root_->lower[column], lp.node_lower_bounds(column));
      double upper = std::max(root_->upper[column], lp.node_upper_bounds(column));
      const int original = original_columns == nullptr ? column : original_columns[column];
      if (original >= 0 && original < std::ssize(attached_->lower)) {
        lower = std::min(lower, attached_->lower[original]);
        upper = std::max(upper, attached_->upper[original]);
      }
      lp.add_lower_bounds(lower);
      lp.add_upper_bounds(upper);
      if (solver.isInteger(column)) lp.add_integer_columns(column);
    }
  }

  Separator* separator_;
  std::shared_ptr<CbcShared> shared_;
  std::shared_ptr<const CbcColumns> attached_;
  std::shared_ptr<const CbcColumns> root_;
};

}  // namespace

absl::Status CheckCbcSolution(const CbcModel& model, Separator& separator) {
  if (model.bestSolution() == nullptr) return absl::OkStatus();
  const auto describe = [&](v1::Relaxation& lp, bool /*with_basis*/) {
    lp.mutable_point()->Add(model.bestSolution(), model.bestSolution() + model.getNumCols());
    // The solver's bounds are a node's by now. A verdict needs only those of the binaries.
    lp.mutable_lower_bounds()->Resize(model.getNumCols(), -COIN_DBL_MAX);
    lp.mutable_upper_bounds()->Resize(model.getNumCols(), COIN_DBL_MAX);
    const auto make_binary = [&](const auto& columns) {
      for (const int column : columns) {
        if (column < 0 || column >= model.getNumCols()) continue;
        lp.set_lower_bounds(column, 0);
        lp.set_upper_bounds(column, 1);
      }
    };
    for (const v1::Constraint& constraint : lp.constraints()) make_binary(constraint.x_columns());
    make_binary(lp.products().columns());
    make_binary(lp.products().factors());
  };
  return adapters::CheckSolution(describe, CbcSecondsLeft(model), separator);
}

void AttachToCbc(CbcModel& model, Separator& separator) {
  const auto shared = std::make_shared<CbcShared>(separator, model.getNumCols());
  CbcEngineHeuristic heuristic(model, shared);
  model.addHeuristic(&heuristic, /*name=*/nullptr, /*before=*/0);
  if (model.getEventHandler() == nullptr) {
    const CbcFinalCheck check(model.getNumCols(), separator);
    model.passInEventHandler(&check);
  }
  CbcGenerator generator(*model.solver(), separator, shared);
  model.addCutGenerator(&generator, /*howOften=*/1, adapters::kCbcName, /*normal=*/true,
                        /*atSolution=*/false, /*infeasible=*/false, /*howOftenInSub=*/-100,
                        /*whatDepth=*/1);
  // The engine's advice ends the rounds at a node, not CBC's limit on passes.
  model.cutGenerator(model.numberCutGenerators() - 1)->setMustCallAgain(true);
}

}  // namespace cornercut
