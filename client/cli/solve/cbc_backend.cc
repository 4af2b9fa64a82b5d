// Solves with CBC's own driver, so that without cuts it runs as the cbc program does.

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "client/cli/solve/backend.h"
#include "client/cli/solve/osi_model.h"
#include "cornercut/cbc.h"

namespace cornercut::cli {
namespace {

struct CbcRun {
  const SolveJob& job;
  // Once CBC is told to stop, its bounds and its verdict are no longer trusted.
  bool stopped = false;
  double best_offered = COIN_DBL_MAX;
  // The first LP's solution. It stands in for columns that preprocessing removed.
  std::vector<double> values;
};

// Copies CBC's progress to the scoreboard, and stops the search when asked.
class CbcMonitor : public CbcEventHandler {
 public:
  explicit CbcMonitor(CbcRun& run) : run_(&run) {}

  CbcEventHandler* clone() const override { return new CbcMonitor(*this); }
  const SolveJob& job() const { return run_->job; }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (model_->parentModel() == nullptr) {
      OfferIncumbent();
      if (!run_->stopped) ReportBound(which);
    }
    if (which == endSearch || !job().board.ShouldStop()) return noAction;
    run_->stopped = true;
    // The loops over cuts and heuristics look at the clock alone.
    model_->setMaximumSeconds(0);
    return which == node || which == treeStatus ? stop : noAction;
  }

 private:
  void OfferIncumbent() {
    if (model_->bestSolution() == nullptr || model_->getObjValue() >= run_->best_offered) return;
    run_->best_offered = model_->getObjValue();
    const int* original = model_->originalColumns();
    for (int column = 0; column < model_->getNumCols(); ++column) {
      const int target = original == nullptr ? column : original[column];
      if (target < 0 || target >= std::ssize(run_->values)) continue;
      run_->values[target] = model_->bestSolution()[column];
    }
    job().board.Offer(run_->values);
  }

  void ReportBound(CbcEvent which) {
    const LinearModel& model = job().model;
    Scoreboard& board = job().board;
    if (which == generatedCuts && model_->getNodeCount() == 0 && model_->currentDepth() == 0) {
      if (model_->solver()->isProvenOptimal()) {
        board.RootBound(model.ToFileSense(model_->solver()->getObjValue()));
      }
      job().ReportSeparationTime();
    } else if (which == node || which == endSearch) {
      const double root = std::min(model_->rootObjectiveAfterCuts(), model_->getObjValue());
      board.RootBound(model.ToFileSense(root));
      board.EndRoot();
      const double bound = which == node ? model_->getBestPossibleObjValue() : root;
      board.TreeBound(model.ToFileSense(bound), model_->getNodeCount());
      job().ReportSeparationTime();
    }
  }

  CbcRun* run_;
};

// How much better the next solution must be. CBC would find this itself, were the
// objective not behind the column t.
double CutoffStep(const SolveJob& job) {
  return 0.99 * job.board.evaluator().ObjectiveStep() / std::abs(job.model.scale);
}

int OnCbcStage(CbcModel* model, int stage) {
  constexpr int kBeforeSearch = 3;
  const auto* monitor = dynamic_cast<const CbcMonitor*>(model->getEventHandler());
  if (stage != kBeforeSearch || monitor == nullptr) return 0;
  model->setCutoffIncrement(std::max(model->getCutoffIncrement(), CutoffStep(monitor->job())));
  if (monitor->job().cuts != nullptr) {
    // A restart goes on in a sub-MIP, where there are no cuts.
    constexpr int kRestartOptions = 512 | 32768;
    model->setSpecialOptions(model->specialOptions() & ~kRestartOptions);
  }
  return 0;
}

std::vector<const char*> CbcArguments(const SolveJob& job) {
  std::vector<const char*> arguments = {"cbc", "-log", "0", "-slog", "0"};
  const auto add = [&](std::initializer_list<const char*> more) {
    arguments.insert(arguments.end(), more);
  };
  // Preprocessing would remove t, and blur what the cuts alone do at the root.
  if (job.cuts != nullptr || !job.flags.solver_cuts) add({"-preprocess", "off"});
  if (!job.flags.solver_cuts) {
    add({"-cuts", "off"});
  } else if (job.cuts != nullptr && job.flags.cuts == "auto") {
    // CBC credits its own generators with the bound's progress, and would go on
    // adding their dense rows for a hundred rounds and in the tree.
    add({"-cuts", "root", "-passCuts", "1"});
  }
  if (job.flags.root_only) add({"-maxNodes", "0", "-strong", "0", "-trust", "0"});
  // Its heuristics solve the LP many times over, which cuts make costly.
  const bool has_solution = !job.start.empty() || (job.flags.root_only && job.flags.best_known);
  if (has_solution && (job.flags.root_only || job.cuts != nullptr)) add({"-heuristics", "off"});
  add({"-solve", "-quit"});
  return arguments;
}

}  // namespace

absl::StatusOr<SolveStatus> SolveWithCbc(const SolveJob& job) {
  OsiClpSolverInterface solver;
  LoadModel(job.model, solver);
  // Presolve removes the dense row of t, which every pivot of a large model pays for.
  constexpr int kLargeModel = 10'000;
  if (solver.getNumCols() > kLargeModel) solver.setHintParam(OsiDoPresolveInInitial, true);
  solver.initialSolve();
  if (solver.isProvenPrimalInfeasible()) return SolveStatus::kInfeasible;
  if (solver.isProvenDualInfeasible()) return UnboundedError();
  if (!solver.isProvenOptimal()) return absl::InternalError("Clp could not solve the first LP");
  const size_t columns = job.model.columns.size();
  CbcRun run = {.job = job, .values = {solver.getColSolution(), solver.getColSolution() + columns}};
  job.board.Offer(run.values);
  job.board.RootBound(job.model.ToFileSense(solver.getObjValue()));
  if (solver.getNumIntegers() == 0) return job.ConfirmOptimum(run.values, solver.getObjValue());

  CbcModel model(solver);
  CbcSolverUsefulData settings;
  CbcMain0(model, settings);
  settings.noPrinting_ = true;
  settings.useSignalHandler_ = false;
  if (job.cuts != nullptr) {
    job.model.Declare(0, *job.cuts);
    AttachToCbc(model, *job.cuts);
  }
  // The start goes in as a cutoff, which survives preprocessing. At the root alone it
  // is held back, lest fixing by reduced costs be counted as the cuts' work.
  const bool has_cutoff = !job.start.empty() && !job.flags.root_only;
  if (has_cutoff) {
    const double cost = job.model.Cost(job.start);
    model.setCutoff(cost - std::max(CutoffStep(job), 1e-9 * std::abs(cost)));
  }
  const CbcMonitor monitor(run);
  model.passInEventHandler(&monitor);
  std::vector<const char*> arguments = CbcArguments(job);
  CbcMain1(static_cast<int>(arguments.size()), arguments.data(), model, OnCbcStage, settings);

  if (model.bestSolution() != nullptr) job.board.Offer({model.bestSolution(), columns});
  if (run.stopped) return SolveStatus::kTimeLimit;
  if (model.isProvenOptimal() && model.bestSolution() != nullptr) {
    return job.ConfirmOptimum({model.bestSolution(), columns}, model.getObjValue());
  }
  if (model.isProvenInfeasible())
    return has_cutoff ? SolveStatus::kOptimal : SolveStatus::kInfeasible;
  if (job.flags.root_only) return SolveStatus::kRoot;
  return absl::InternalError("CBC gave up, with the status " + std::to_string(model.status()) +
                             "/" + std::to_string(model.secondaryStatus()));
}

}  // namespace cornercut::cli
