#include "client/adapters/cbc_bounds.h"

#include <CbcCutGenerator.hpp>
#include <CbcSimpleInteger.hpp>
#include <ClpLinearObjective.hpp>
#include <OsiAuxInfo.hpp>
#include <OsiClpSolverInterface.hpp>
#include <OsiRowCut.hpp>
#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "client/adapters/model_parts.h"
#include "client/clock.h"

namespace cornercut::adapters {
namespace {

std::span<const double> CostsOf(const OsiSolverInterface& solver) {
  return {solver.getObjCoefficients(), static_cast<size_t>(solver.getNumCols())};
}

// Other solvers, and Clp with a quadratic objective, hide part of theirs.
bool HasLinearObjective(const CbcModel& model) {
  const auto* clp = dynamic_cast<const OsiClpSolverInterface*>(model.solver());
  const OsiBabSolver* traits = model.solverCharacteristics();
  return clp != nullptr && clp->getObjSense() != 0 &&
         dynamic_cast<const ClpLinearObjective*>(clp->getModelPtr()->objectiveAsObject()) !=
             nullptr &&
         (traits == nullptr || traits->solverType() == 0 || traits->solverType() == 4);
}

// Whether anything but the rows and the integers can reject a solution.
bool EnforcesMore(const CbcModel& model) {
  for (int i = 0; i < model.numberObjects(); ++i) {
    if (dynamic_cast<const CbcSimpleInteger*>(model.object(i)) == nullptr &&
        dynamic_cast<const OsiSimpleInteger*>(model.object(i)) == nullptr) {
      return true;
    }
  }
  for (int i = 0; i < model.numberCutGenerators(); ++i) {
    const CbcCutGenerator& generator = *model.cutGenerator(i);
    const bool insists =
        generator.mustCallAgain() && std::string_view{generator.cutGeneratorName()} != kCbcName;
    if (generator.atSolution() || insists) return true;
  }
  return model.solverCharacteristics() != nullptr &&
         model.solverCharacteristics()->solverType() != 0;
}

v1::Model DescribeCbcModel(const CbcModel& model) {
  const OsiSolverInterface& solver = *model.solver();
  const int count = solver.getNumCols();
  v1::Model described;
  described.mutable_lower_bounds()->Add(solver.getColLower(), solver.getColLower() + count);
  described.mutable_upper_bounds()->Add(solver.getColUpper(), solver.getColUpper() + count);
  for (int column = 0; column < count; ++column) {
    if (solver.isInteger(column)) described.add_integer_columns(column);
  }
  double offset = 0;
  solver.getDblParam(OsiObjOffset, offset);
  SetLinearObjective(CostsOf(solver), -offset, described);
  described.set_maximize(solver.getObjSense() < 0);
  const CoinPackedMatrix& matrix = *solver.getMatrixByRow();
  for (int row = 0; row < solver.getNumRows(); ++row) {
    const CoinBigIndex first = matrix.getVectorFirst(row);
    const auto length = static_cast<size_t>(matrix.getVectorSize(row));
    AddLinearRow({matrix.getIndices() + first, length}, {matrix.getElements() + first, length},
                 solver.getRowLower()[row], solver.getRowUpper()[row], *described.mutable_rows());
  }
  return described;
}

// CBC fixes an integer column that no row needs. If that is a product held from one
// side only, a later cut could then remove the last optimum.
void KeepDominatedColumns(CbcModel& model) {
  constexpr int kBeCareful = 1 << 30;
  model.setMoreSpecialOptions(model.moreSpecialOptions() | kBeCareful);
}

// The cut that a reply gives for the solver's LP, if any.
std::optional<OsiRowCut> CutFrom(const v1::BoundResponse& reply, const OsiSolverInterface& solver) {
  double cutoff = 0;
  solver.getDblParam(OsiDualObjectiveLimit, cutoff);
  OsiRowCut cut;
  if (reply.infeasible() ||
      (reply.has_bound() && solver.getObjSense() * (reply.bound() - cutoff) > 0)) {
    // This is how a generator says that the node holds nothing better.
    cut.setLb(COIN_DBL_MAX);
    cut.setUb(0);
    return cut;
  }
  const v1::Row& row = reply.cut();
  if (!reply.has_cut() ||
      !IsViolated(row, [&](int column) { return solver.getColSolution()[column]; })) {
    return std::nullopt;
  }
  cut.setRow(row.columns_size(), row.columns().data(), row.coefficients().data(),
             /*testForDuplicateIndex=*/false);
  cut.setLb(row.lower_bound());
  cut.setUb(COIN_DBL_MAX);
  cut.setEffectiveness(1e20);
  return cut;
}

}  // namespace

double CbcSecondsLeft(const CbcModel& model) {
  constexpr double kNoLimit = 1e9;
  const double left = model.getMaximumSeconds() - model.getCurrentSeconds();
  return left < kNoLimit ? left : std::numeric_limits<double>::infinity();
}

void CbcBounds::StartSearch(CbcModel& model, bool watched) {
  if (separator_.has_declarations()) KeepDominatedColumns(model);
  if (!separator_.WantsModel()) return;
  const std::lock_guard lock(mutex_);
  const auto count = static_cast<size_t>(model.getNumCols());
  const bool describable = HasLinearObjective(model) &&
                           (model.originalColumns() != nullptr || !separator_.has_declarations() ||
                            model.getNumCols() >= num_columns_);
  v1::Model described = describable ? DescribeCbcModel(model) : v1::Model();
  // CBC may run its heuristics more than once before the cuts.
  const size_t fingerprint = std::hash<std::string>()(described.SerializeAsString());
  if (std::exchange(fingerprint_, fingerprint) == fingerprint && before_cuts_) return;

  before_cuts_ = true;
  takes_solutions_ = !EnforcesMore(model);
  described.set_incomplete(watched || !takes_solutions_);
  lower_.assign(described.lower_bounds().begin(), described.lower_bounds().end());
  upper_.assign(described.upper_bounds().begin(), described.upper_bounds().end());
  num_rows_ = described.rows().lower_size();
  engine_nodes_at_start_ = separator_.statistics().bound_nodes;
  best_value_.reset();
  solution_.reset();
  costs_.assign(CostsOf(*model.solver()).begin(), CostsOf(*model.solver()).end());
  summary_.Clear();
  const auto describe = [&](v1::Model& target, v1::BoundOptions& options) {
    target = std::move(described);
    // CBC drops a node that cannot gain the increment. Half leaves room for rounding.
    options.set_absolute_gap(
        std::max({0.0, model.getAllowableGap(), model.getCutoffIncrement() / 2}));
    options.set_relative_gap(std::max(0.0, model.getAllowableFractionGap()));
    options.set_max_threads(std::max(1, model.getNumberThreads()));
    options.set_no_branching(model.getMaximumNodes() <= 1);
    return describable;
  };
  active_ = separator_.SetModelUnlessGiven(
      describe, {model.originalColumns(), model.originalColumns() == nullptr ? 0 : count});
  if (!active_) return;
  const std::optional<v1::Structure> structure = separator_.FindStructure(CbcSecondsLeft(model));
  if (!structure.has_value()) return;
  active_ = structure->useful();
  if (structure->one_sided()) KeepDominatedColumns(model);
}

bool CbcBounds::Improve(CbcModel& model, double& objective, double* values) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock() || !active_ || model.getNumCols() != std::ssize(costs_)) return false;
  const double sense = model.solver()->getObjSense();
  if (model.bestSolution() != nullptr) best_value_ = sense * model.getMinimizationObjValue();
  AskForSlices(model);
  const std::optional<v1::Solution> solution = std::exchange(solution_, std::nullopt);
  if (!solution.has_value() || sense * solution->objective() >= objective) return false;
  objective = sense * solution->objective();
  std::copy(solution->values().begin(), solution->values().end(), values);
  return true;
}

CbcBounds::Turn CbcBounds::AddCut(const OsiSolverInterface& solver, const CglTreeInfo& info,
                                  double seconds_left, OsiCuts& cuts) {
  const std::unique_lock lock(mutex_, std::try_to_lock);
  if (!lock.owns_lock() || !active_) return Turn::kOutsideModel;
  const bool described = IsPartOfModel(solver, info);
  if (info.pass > 0) return described ? Turn::kNoCut : Turn::kOutsideModel;
  // A search that skipped the heuristics may be of another model.
  if (!info.inTree && !(std::exchange(before_cuts_, false) && described)) {
    active_ = separator_.SetModelUnlessGiven([](v1::Model&, v1::BoundOptions&) { return false; });
  }
  if (!active_ || !described) return Turn::kOutsideModel;

  std::optional<OsiRowCut> cut = CutFrom(summary_, solver);
  if (info.inTree && !(cut.has_value() && cut->lb() > cut->ub())) {
    if (std::optional<OsiRowCut> local = CutFrom(AskAtNode(solver, seconds_left), solver))
      cut = local;
  }
  if (cut.has_value()) cuts.insert(*cut);
  return cut.has_value() ? Turn::kCutAdded : Turn::kNoCut;
}

// The latest search to start may have been a heuristic's, on a narrower copy of the model.
bool CbcBounds::IsPartOfModel(const OsiSolverInterface& solver, const CglTreeInfo& info) const {
  return info.formulation_rows >= num_rows_ && std::ranges::equal(costs_, CostsOf(solver)) &&
         std::equal(lower_.begin(), lower_.end(), solver.getColLower(), std::less_equal()) &&
         std::equal(upper_.begin(), upper_.end(), solver.getColUpper(), std::greater_equal());
}

void CbcBounds::AskForSlices(CbcModel& model) {
  SearchState state = {.best_value = best_value_,
                       .solver_bound = before_cuts_ ? model.solver()->getObjValue()
                                                    : model.getBestPossibleObjValue()};
  // CBC needs a little time of its own to check a solution.
  constexpr double kShareForCbc = 0.05;
  const double cbc_start = model.getCurrentSeconds();
  const double left = CbcSecondsLeft(model);
  const double allowed = std::isinf(left) ? left : left - kShareForCbc * model.getMaximumSeconds();
  const client::Clock::time_point start = client::Clock::now();
  // A program may rely on CBC's other limits to end, and Ctrl-C sets that on nodes to 0.
  const auto within_limits = [&] {
    const int solutions = model.getSolutionCount() + (solution_.has_value() ? 1 : 0);
    return separator_.statistics().bound_nodes - engine_nodes_at_start_ <=
               model.getMaximumNodes() &&
           solutions < model.getMaximumSolutions();
  };
  for (state.seconds_left = allowed; within_limits() && separator_.Bound(state);
       state.seconds_left = allowed - client::SecondsSince(start)) {
    summary_ = separator_.bound_summary();
    Keep(summary_, model.solver()->getObjSense());
  }
  // By default CBC's clock is CPU time, which misses the wait for a server.
  const double missed = client::SecondsSince(start) - (model.getCurrentSeconds() - cbc_start);
  if (missed > 0.01 && !std::isinf(left)) {
    model.setDblParam(CbcModel::CbcStartSeconds,
                      model.getDblParam(CbcModel::CbcStartSeconds) - missed);
  }
}

v1::BoundResponse CbcBounds::AskAtNode(const OsiSolverInterface& solver, double seconds_left) {
  const auto describe = [&](v1::Node& node) {
    for (int column = 0; column < solver.getNumCols(); ++column) {
      const double lower = solver.getColLower()[column];
      const double upper = solver.getColUpper()[column];
      if (lower <= lower_[column] && upper >= upper_[column]) continue;
      node.add_columns(column);
      node.add_lower_bounds(lower);
      node.add_upper_bounds(upper);
    }
  };
  v1::BoundResponse reply =
      separator_.BoundNode({best_value_, solver.getObjValue(), seconds_left}, describe)
          .value_or(v1::BoundResponse());
  Keep(reply, solver.getObjSense());
  return reply;
}

void CbcBounds::Keep(const v1::BoundResponse& reply, double sense) {
  if (takes_solutions_ && reply.solution().values_size() == std::ssize(costs_) &&
      (!solution_.has_value() ||
       sense * reply.solution().objective() < sense * solution_->objective())) {
    solution_ = reply.solution();
  }
}

}  // namespace cornercut::adapters
