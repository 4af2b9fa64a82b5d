// Solves with CBC's own driver, so that without cuts it runs as the cbc program does.

#include <CbcEventHandler.hpp>
#include <CbcModel.hpp>
#include <CbcSolver.hpp>
#include <ClpEventHandler.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/solve/solvers/abort_guard.h"
#include "client/solve/solvers/backend.h"
#include "client/solve/solvers/osi_model.h"
#include "cornercut/cbc.h"

namespace cornercut::solve {
namespace {

constexpr double kCbcInfinity = 1e30;
constexpr double kTightTolerance = 1e-9;

struct CbcRun {
  const SolveJob& job;
  // Once CBC is told to stop, its bounds and its verdict are no longer trusted.
  bool stopped = false;
  double bound = -kInfinity;
  double last_offered = COIN_DBL_MAX;
  // The first LP's solution. It stands in for columns that preprocessing removed.
  std::vector<double> values = {};
};

// A solution from elsewhere goes in as a cutoff, which survives preprocessing. At the
// root alone it is held back, lest fixing by reduced costs be counted as the cuts' work.
void TakeCutoff(const SolveJob& job, CbcModel& model) {
  if (job.options.root_only) return;
  const std::vector<double> solution = job.SolutionBelow(model.getCutoff() + job.Increment());
  if (solution.empty()) return;
  model.setCutoff(job.model.Cost(solution) - job.Increment());
  job.Cutoff(model.getCutoff());
}

// Copies CBC's progress to the scoreboard, and stops the search when asked.
class CbcMonitor : public CbcEventHandler {
 public:
  explicit CbcMonitor(CbcRun& run) : run_(&run) {}

  CbcEventHandler* clone() const override { return new CbcMonitor(*this); }
  const SolveJob& job() const { return run_->job; }

  using CbcEventHandler::event;
  CbcAction event(CbcEvent which) override {
    if (job().limit.Reached()) run_->stopped = true;
    if (model_->parentModel() == nullptr) {
      OfferIncumbent();
      if (!run_->stopped) ReportBound(which);
      if (!run_->stopped && (which == node || which == generatedCuts)) {
        job().AskEngine(run_->bound);
        // The root's LP is in the middle of its cuts, and takes the cutoff at the first node.
        if (which == node) TakeCutoff(job(), *model_);
      }
      // CBC sets its own from the costs, and leaves no room for its tolerances.
      model_->setCutoffIncrement(job().Increment());
    }
    if (which == endSearch || !job().ShouldStop()) return noAction;
    run_->stopped = true;
    // The loops over cuts and heuristics look at the clock alone.
    model_->setMaximumSeconds(0);
    return which == node || which == treeStatus ? stop : noAction;
  }

 private:
  // At some events it is a candidate that CBC has yet to check.
  void OfferIncumbent() {
    if (model_->bestSolution() == nullptr || model_->getObjValue() == run_->last_offered) return;
    run_->last_offered = model_->getObjValue();
    const int* original = model_->originalColumns();
    for (int column = 0; column < model_->getNumCols(); ++column) {
      const int target = original == nullptr ? column : original[column];
      if (target < 0 || target >= std::ssize(run_->values)) continue;
      run_->values[target] = model_->bestSolution()[column];
    }
    job().Offer(run_->values);
  }

  void ReportBound(CbcEvent which) {
    if (which != generatedCuts && which != node && which != endSearch) return;
    if (std::abs(model_->getCutoff()) < kCbcInfinity) job().Cutoff(model_->getCutoff());
    if (model_->bestSolution() != nullptr) job().Cutoff(model_->getObjValue() - job().Increment());
    if (which == generatedCuts && model_->getNodeCount() == 0 && model_->currentDepth() == 0) {
      if (model_->solver()->isProvenOptimal()) ReportRoot(model_->solver()->getObjValue());
    } else if (which == node || which == endSearch) {
      const double root = model_->rootObjectiveAfterCuts();
      ReportRoot(root);
      job().board.EndRoot();
      const double bound = which == node ? model_->getBestPossibleObjValue() : root;
      if (std::abs(bound) < kCbcInfinity) run_->bound = std::max(run_->bound, bound);
      job().TreeBound(run_->bound, model_->getNodeCount());
    }
  }

  void ReportRoot(double root_bound) {
    if (!(std::abs(root_bound) < kCbcInfinity)) return;
    run_->bound = std::max(run_->bound, root_bound);
    job().RootBound(root_bound);
  }

  CbcRun* run_;
};

// One LP can take longer than the engine's whole search, so that gets its turns between pivots.
class ClpMonitor : public ClpEventHandler {
 public:
  explicit ClpMonitor(CbcRun& run) : run_(&run) {}

  ClpEventHandler* clone() const override { return new ClpMonitor(*this); }

  int event(Event which) override {
    constexpr int kGoOn = -1;
    constexpr int kStop = 0;
    if (which != endOfIteration || run_->job.engine == nullptr) return kGoOn;
    run_->job.AskEngine(run_->bound);
    if (!run_->job.ShouldStop()) return kGoOn;
    run_->stopped = true;
    return kStop;
  }

 private:
  CbcRun* run_;
};

int OnCbcStage(CbcModel* model, int stage) {
  constexpr int kBeforeSearch = 3;
  const auto* monitor = dynamic_cast<const CbcMonitor*>(model->getEventHandler());
  if (stage != kBeforeSearch || monitor == nullptr) return 0;
  model->setCutoffIncrement(monitor->job().Increment());
  if (monitor->job().cuts != nullptr || monitor->job().precision.wide()) {
    // A restart goes on in a sub-MIP, where there are no cuts.
    constexpr int kRestartOptions = 512 | 32768;
    model->setSpecialOptions(model->specialOptions() & ~kRestartOptions);
  }
  return 0;
}

std::vector<std::string> CbcArguments(const SolveJob& job) {
  std::vector<std::string> arguments = {"cbc", "-log", "0", "-slog", "0"};
  const auto add = [&](std::initializer_list<std::string> more) {
    arguments.insert(arguments.end(), more);
  };
  add({"-integerTolerance", absl::StrCat(job.precision.IntegerTolerance())});
  if (std::isfinite(job.SolverSeconds())) {
    add({"-timeMode", "elapsed", "-seconds", absl::StrCat(job.SolverSeconds())});
  }
  if (job.precision.wide()) add({"-primalTolerance", absl::StrCat(kTightTolerance)});
  const bool solver_cuts = job.options.solver_cuts && !job.precision.wide();
  // Preprocessing would remove t, and blur what the cuts alone do at the root.
  if (job.cuts != nullptr || !solver_cuts) add({"-preprocess", "off"});
  if (!solver_cuts) {
    add({"-cuts", "off"});
  } else if (job.automatic_cuts) {
    // CBC credits its own generators with the bound's progress, and would go on
    // adding their dense rows for a hundred rounds and in the tree.
    add({"-cuts", "root", "-passCuts", "1"});
  }
  if (job.options.root_only) add({"-maxNodes", "0", "-strong", "0", "-trust", "0"});
  // Its heuristics solve the LP many times over, which cuts make costly.
  const bool has_solution = job.has_start || (job.options.root_only && job.options.best_known);
  if (has_solution && (job.options.root_only || job.cuts != nullptr)) add({"-heuristics", "off"});
  add({"-solve", "-quit"});
  return arguments;
}

}  // namespace

SolverEnd SolveWithCbc(const SolveJob& job) {
  CbcRun run = {.job = job};
  OsiClpSolverInterface solver;
  LoadModel(job.model, solver);
  const ClpMonitor pivots(run);
  solver.getModelPtr()->passInEventHandler(&pivots);
  // Presolve removes the dense row of t, which every pivot of a large model pays for.
  constexpr int kLargeModel = 10'000;
  if (solver.getNumCols() > kLargeModel) solver.setHintParam(OsiDoPresolveInInitial, true);
  if (job.precision.wide()) solver.setDblParam(OsiPrimalTolerance, kTightTolerance);
  solver.initialSolve();
  if (run.stopped) return SolverEnd::kStopped;
  if (solver.isProvenPrimalInfeasible()) return job.Finish();
  if (solver.isProvenDualInfeasible()) return SolverEnd::kUnbounded;
  if (!solver.isProvenOptimal()) return SolverEnd::kGaveUp;
  const size_t columns = job.model.columns.size();
  run.values.assign(solver.getColSolution(), solver.getColSolution() + columns);
  job.Offer(run.values);
  job.RootBound(run.bound = solver.getObjValue());
  if (solver.getNumIntegers() == 0) return SolverEnd::kFinished;
  if (job.first_lp_only) return SolverEnd::kRoot;
  if (job.ShouldStop()) return SolverEnd::kStopped;

  auto owner = std::make_unique<CbcModel>(solver);
  CbcModel& model = *owner;
  CbcSolverUsefulData settings;
  CbcMain0(model, settings);
  settings.noPrinting_ = true;
  settings.useSignalHandler_ = false;
  const CbcMonitor monitor(run);
  model.passInEventHandler(&monitor);
  if (job.cuts != nullptr) {
    job.model.Declare(0, *job.cuts);
    AttachToCbc(model, *job.cuts);
  }
  TakeCutoff(job, model);
  const std::vector<std::string> arguments = CbcArguments(job);
  std::vector<const char*> pointers;
  pointers.reserve(arguments.size());
  for (const std::string& argument : arguments) pointers.push_back(argument.c_str());
  const auto search = [&] {
    CbcMain1(static_cast<int>(pointers.size()), pointers.data(), model, OnCbcStage, settings);
  };
  if (!GuardAbort(search)) {
    [[maybe_unused]] const CbcModel* abandoned = owner.release();
    return SolverEnd::kGaveUp;
  }

  if (model.bestSolution() != nullptr) {
    job.Offer({model.bestSolution(), columns});
    job.Cutoff(model.getObjValue() - job.Increment());
  }
  if (run.stopped || job.limit.Reached()) return SolverEnd::kStopped;
  if (model.isProvenOptimal() || model.isProvenInfeasible()) return job.Finish();
  return job.options.root_only ? SolverEnd::kRoot : SolverEnd::kGaveUp;
}

}  // namespace cornercut::solve
