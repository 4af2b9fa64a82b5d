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
#include <cmath>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "client/adapters/cbc_model.h"
#include "client/adapters/osi_basis.h"
#include "client/adapters/solution_check.h"
#include "client/clock.h"

namespace cornercut {
namespace {

using adapters::CbcSecondsLeft;

std::span<const double> CostsOf(const OsiSolverInterface& solver) {
  return {solver.getObjCoefficients(), static_cast<size_t>(solver.getNumCols())};
}

std::optional<double> FinalBound(const CbcModel& model) {
  return model.isProvenOptimal() ? model.getBestPossibleObjValue() : adapters::CbcBound(model);
}

// CBC fixes an integer column that no row needs. If that is a product held from one
// side only, a later cut could then remove the last optimum.
void KeepDominatedColumns(CbcModel& model) {
  constexpr int kBeCareful = 1 << 30;
  model.setMoreSpecialOptions(model.moreSpecialOptions() | kBeCareful);
}

// A row is added for this node's subtree, global or not: CBC's global pool never shrinks,
// and scanning it costs more than separating again.
void AddCut(const v1::Row& row, OsiCuts& cuts) {
  auto* cut = new OsiRowCut();
  cut->setRow(row.columns_size(), row.columns().data(), row.coefficients().data(),
              /*testForDuplicateIndex=*/false);
  // Crossed sides are how a generator says that the node holds nothing better.
  const bool impossible = row.columns().empty() && row.lower_bound() > 0;
  cut->setLb(impossible ? COIN_DBL_MAX : row.lower_bound());
  cut->setUb(impossible ? 0 : COIN_DBL_MAX);
  // From this value up, CBC keeps a cut while it is tight, even if its slack is
  // basic. Dropping those makes a degenerate LP ask for the same cuts again.
  cut->setEffectiveness(1e20);
  cuts.insert(cut);  // Takes ownership.
}

// What all the copies of the heuristic, the generator and the handler share, on any threads. The
// model is described as each search finds it, so after any preprocessing.
class CbcSearch {
 public:
  CbcSearch(const CbcModel& attached, Separator& separator)
      : separator_(separator),
        driver_(adapters::Driver::Of(separator)),
        num_columns_(attached.getNumCols()),
        sense_(attached.solver()->getObjSense()) {}

  Separator& separator() const { return separator_; }
  double seconds_left() const { return driver_.stopped() ? 0 : client::SecondsUntil(deadline_); }

  void ReadClock(const CbcModel& model) {
    constexpr double kNow = 1e-9;
    deadline_ = client::DeadlineAfter(client::Clock::now(), std::max(CbcSecondsLeft(model), kNow));
  }

  // `watched` says that the user has an event handler, which may reject a solution or
  // stop the search, and so must get its turns.
  void Start(CbcModel& model, bool watched) {
    const bool declared = separator_.has_declarations();
    if (declared) KeepDominatedColumns(model);
    const std::lock_guard lock(driver_.mutex());
    before_cuts_ = started_ = true;
    costs_.assign(CostsOf(*model.solver()).begin(), CostsOf(*model.solver()).end());
    num_rows_ = model.getNumRows();
    // CBC checks a heuristic's solution against the rows alone.
    const bool takes_solutions = !adapters::EnforcesMore(model);
    const int* original = model.originalColumns();
    const auto describe = [&](v1::Model& described, v1::BoundOptions& options) {
      described.set_incomplete(watched || !takes_solutions);
      return (original != nullptr || !declared || model.getNumCols() >= num_columns_) &&
             adapters::DescribeCbcModel(model, described, options);
    };
    const std::optional<v1::Structure> structure =
        driver_.Start(describe, {.original_columns = {original, original ? costs_.size() : 0},
                                 .takes_solutions = takes_solutions,
                                 .maximize = model.solver()->getObjSense() < 0,
                                 .negated = model.solver()->getObjSense() * sense_ < 0,
                                 .seconds_left = CbcSecondsLeft(model)});
    if (structure.has_value() && structure->one_sided()) KeepDominatedColumns(model);
  }

  void TakeTurn(CbcModel& model, bool at_root) {
    const std::unique_lock lock(driver_.mutex(), std::try_to_lock);
    if (!lock.owns_lock() || model.getNumCols() != std::ssize(costs_)) return;
    const OsiSolverInterface& lp = *model.solver();
    std::optional<double> bound = at_root ? std::nullopt : adapters::CbcBound(model);
    if (at_root && lp.isProvenOptimal()) bound = lp.getObjValue();
    adapters::CbcView view(model, bound);
    driver_.TakeTurn(view);
  }

  void End(CbcModel& model) {
    const std::lock_guard lock(driver_.mutex());
    adapters::CbcView view(model, FinalBound(model));
    // A search may end before it is described, and what is known is then of another.
    if (!std::exchange(started_, false)) driver_.Forget();
    driver_.Finish(std::ranges::equal(costs_, CostsOf(*model.solver())) ? &view : nullptr);
    driver_.Close(view);
    if (model.originalColumns() == nullptr && model.getNumCols() >= num_columns_) {
      // The warning is all that can reach the user from here.
      CheckCbcSolution(model, separator_).IgnoreError();
    }
  }

  // Adds the driver's row for the node, if any, and tells `state`.
  void Bound(const OsiSolverInterface& solver, const CglTreeInfo& info, SolverState& state,
             OsiCuts& cuts) {
    state.within_model = false;
    const std::unique_lock lock(driver_.mutex(), std::try_to_lock);
    if (!lock.owns_lock() || !driver_.active()) return;
    // The latest search to start may have been a heuristic's, on a narrower copy of the model.
    const bool described = info.formulation_rows >= num_rows_ &&
                           std::ranges::equal(costs_, CostsOf(solver)) &&
                           driver_.Covers(solver.getColLower(), solver.getColUpper());
    // A search that skipped the heuristics may be of another model.
    if (!info.inTree && info.pass <= 0 && !(std::exchange(before_cuts_, false) && described))
      return driver_.Forget();
    if (!described) return;
    state.within_model = true;
    double cutoff = 0;
    solver.getDblParam(OsiDualObjectiveLimit, cutoff);
    const std::optional<v1::Row> row = driver_.CutFor(
        {.root = !info.inTree,
         .is_new = info.pass <= 0,
         .objective = state.objective,
         .cutoff = cutoff,
         .seconds_left = state.seconds_left,
         .value = [&](int column) { return solver.getColSolution()[column]; },
         .bounds =
             [&](int column) {
               return std::pair(solver.getColLower()[column], solver.getColUpper()[column]);
             }});
    if (!row.has_value()) return;
    AddCut(*row, cuts);
    // The separator must still learn of the new node, but this LP is out of date.
    state.seconds_left = 0;
  }

 private:
  Separator& separator_;
  adapters::Driver& driver_;
  // Of the model on which the user made the declarations.
  const int num_columns_;
  const double sense_;
  std::atomic<client::Clock::time_point> deadline_ = client::Clock::time_point::max();
  bool started_ = false;
  // The generator has yet to see the search that was described.
  bool before_cuts_ = false;
  std::vector<double> costs_;
  int num_rows_ = 0;
};

class CbcEndHandler : public CbcEventHandler {
 public:
  explicit CbcEndHandler(std::shared_ptr<CbcSearch> search) : search_(std::move(search)) {}

  CbcEventHandler* clone() const override { return new CbcEndHandler(*this); }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (which == endSearch && model_->parentModel() == nullptr) search_->End(*model_);
    // The heuristic runs in no sub-MIP, and with threads it can stop only its own copy of the
    // model.
    if (which != node || !adapters::Driver::Of(search_->separator()).stopped()) return noAction;
    // A search that CBC has restarted is a sub-MIP too, and its end must not pass for a proof.
    for (CbcModel* outer = model_->parentModel(); outer != nullptr; outer = outer->parentModel())
      outer->sayEventHappened();
    return stop;
  }

 private:
  std::shared_ptr<CbcSearch> search_;
};

// CBC copies its model, and shows a generator neither copy. A heuristic follows the
// copy that runs, so this one reads the model and the time limit there, and takes the turns.
class CbcEngineHeuristic : public CbcHeuristic {
 public:
  CbcEngineHeuristic(CbcModel& model, std::shared_ptr<CbcSearch> search)
      : CbcHeuristic(model), search_(std::move(search)) {
    setHeuristicName(adapters::kCbcName);
  }

  CbcHeuristic* clone() const override { return new CbcEngineHeuristic(*this); }
  void resetModel(CbcModel* model) override { model_ = model; }
  bool canDealWithOdd() const override { return true; }

  bool shouldHeurRun(int where_from) override {
    if (model_->parentModel() != nullptr) return false;
    // The low bits say where the search stands: 0 is the root before its cuts, and 1 during them.
    at_root_ = (where_from & 7) <= 1 && model_->getNodeCount() == 0 && model_->currentDepth() == 0;
    if ((where_from & 7) == 0) {
      const CbcEventHandler* handler = model_->getEventHandler();
      search_->Start(*model_, /*watched=*/handler != nullptr &&
                                  dynamic_cast<const CbcEndHandler*>(handler) == nullptr);
    }
    search_->ReadClock(*model_);
    return true;
  }

  // Solutions go straight into the model, since a turn may bring several.
  int solution(double& /*objective*/, double* /*values*/) override {
    if (model_->parentModel() != nullptr) return 0;
    search_->TakeTurn(*model_, at_root_);
    search_->ReadClock(*model_);
    return 0;
  }

 private:
  std::shared_ptr<CbcSearch> search_;
  bool at_root_ = false;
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
  CbcGenerator(const OsiSolverInterface& solver, std::shared_ptr<CbcSearch> search)
      : search_(std::move(search)), attached_(std::make_shared<const CbcColumns>(solver)) {}

  CglCutGenerator* clone() const override { return new CbcGenerator(*this); }
  bool needsOptimalBasis() const override { return true; }

  void generateCuts(const OsiSolverInterface& solver, OsiCuts& cuts,
                    const CglTreeInfo info) override {
    // A heuristic's sub-MIP has columns of its own, with no map back to the model.
    if (info.hasParent != 0 || !solver.isProvenOptimal()) return;
    Separator& separator = search_->separator();
    const auto count = static_cast<size_t>(solver.getNumCols());
    if (info.originalColumns == nullptr && count < attached_->lower.size() &&
        separator.has_declarations()) {
      return separator.Warn("CBC changed the columns and kept no map, so there are no cuts");
    }
    const bool starts_search = !info.inTree && info.pass <= 0;
    if (starts_search || root_ == nullptr || root_->lower.size() != count) {
      root_ = std::make_shared<const CbcColumns>(solver);
    }
    SolverState state = {.depth = info.inTree ? info.level + 1 : 0,
                         .round = std::max(info.pass, 0),
                         .objective = solver.getObjValue(),
                         .seconds_left = search_->seconds_left()};
    search_->Bound(solver, info, state, cuts);
    if (info.originalColumns != nullptr) state.original_columns = {info.originalColumns, count};
    const auto describe = [&](v1::Relaxation& lp, bool with_basis) {
      DescribeColumns(solver, info.originalColumns, lp);
      // CBC does not say which of its cuts are local.
      if (with_basis) adapters::DescribeOsiBasis(solver, info.formulation_rows, lp);
    };
    for (const v1::Row& row : separator.Separate(state, describe)) AddCut(row, cuts);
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

  std::shared_ptr<CbcSearch> search_;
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

Result CbcResult(const CbcModel& model, Separator& separator) {
  adapters::Driver& driver = adapters::Driver::Of(separator);
  const std::lock_guard lock(driver.mutex());
  driver.Finish(nullptr);
  Result own;
  if (const double* best = model.bestSolution()) {
    own.objective = model.getObjValue();
    own.solution.assign(best, best + model.getNumCols());
  }
  if (model.isProvenInfeasible()) own.status = Result::Status::kInfeasible;
  if (model.isProvenOptimal()) own.status = Result::Status::kOptimal;
  own.bound = FinalBound(model);
  // CBC may have stopped before it called back, and what the driver knows is then of another solve.
  if (!own.objective.has_value() && own.status == Result::Status::kOpen) return own;
  return driver.Combine(std::move(own), /*maximize=*/model.solver()->getObjSense() < 0);
}

void AttachToCbc(CbcModel& model, Separator& separator) {
  const auto search = std::make_shared<CbcSearch>(model, separator);
  CbcEngineHeuristic heuristic(model, search);
  model.addHeuristic(&heuristic, /*name=*/nullptr, /*before=*/0);
  if (model.getEventHandler() == nullptr) {
    const CbcEndHandler handler(search);
    model.passInEventHandler(&handler);
  }
  CbcGenerator generator(*model.solver(), search);
  model.addCutGenerator(&generator, /*howOften=*/1, adapters::kCbcName, /*normal=*/true,
                        /*atSolution=*/false, /*infeasible=*/false, /*howOftenInSub=*/-100,
                        /*whatDepth=*/1);
  // The engine's advice ends the rounds at a node, not CBC's limit on passes.
  model.cutGenerator(model.numberCutGenerators() - 1)->setMustCallAgain(true);
}

}  // namespace cornercut
