#include "client/adapters/cbc_model.h"

#include <CbcCutGenerator.hpp>
#include <CbcHeuristic.hpp>
#include <CbcMessage.hpp>
#include <CbcSimpleInteger.hpp>
#include <ClpLinearObjective.hpp>
#include <OsiAuxInfo.hpp>
#include <OsiClpSolverInterface.hpp>
#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <string_view>

#include "client/adapters/model_parts.h"
#include "client/clock.h"

namespace cornercut::adapters {
namespace {

// Other solvers, and Clp with a quadratic objective, hide part of theirs.
bool HasLinearObjective(const CbcModel& model) {
  const auto* clp = dynamic_cast<const OsiClpSolverInterface*>(model.solver());
  const OsiBabSolver* traits = model.solverCharacteristics();
  return clp != nullptr && clp->getObjSense() != 0 &&
         dynamic_cast<const ClpLinearObjective*>(clp->getModelPtr()->objectiveAsObject()) !=
             nullptr &&
         (traits == nullptr || traits->solverType() == 0 || traits->solverType() == 4);
}

}  // namespace

std::optional<double> CbcBound(const CbcModel& model) {
  // CBC gives its best value in place of a bound that it does not know.
  const double bound = model.getBestPossibleObjValue();
  if (std::abs(bound) >= 1e20 || bound == model.getObjValue()) return std::nullopt;
  return bound;
}

double CbcSecondsLeft(const CbcModel& model) {
  constexpr double kNoLimit = 1e9;
  const double left = model.getMaximumSeconds() - model.getCurrentSeconds();
  return left < kNoLimit ? left : std::numeric_limits<double>::infinity();
}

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

bool DescribeCbcModel(const CbcModel& model, v1::Model& described, v1::BoundOptions& options) {
  if (!HasLinearObjective(model)) return false;
  const OsiSolverInterface& solver = *model.solver();
  const int count = solver.getNumCols();
  described.mutable_lower_bounds()->Add(solver.getColLower(), solver.getColLower() + count);
  described.mutable_upper_bounds()->Add(solver.getColUpper(), solver.getColUpper() + count);
  for (int column = 0; column < count; ++column) {
    if (solver.isInteger(column)) described.add_integer_columns(column);
  }
  double offset = 0;
  solver.getDblParam(OsiObjOffset, offset);
  SetLinearObjective({solver.getObjCoefficients(), static_cast<size_t>(count)}, -offset, described);
  described.set_maximize(solver.getObjSense() < 0);
  const CoinPackedMatrix& matrix = *solver.getMatrixByRow();
  for (int row = 0; row < solver.getNumRows(); ++row) {
    const CoinBigIndex first = matrix.getVectorFirst(row);
    const auto length = static_cast<size_t>(matrix.getVectorSize(row));
    AddLinearRow({matrix.getIndices() + first, length}, {matrix.getElements() + first, length},
                 solver.getRowLower()[row], solver.getRowUpper()[row], *described.mutable_rows());
  }
  // CBC drops a node that cannot gain the increment. Half leaves room for rounding.
  options.set_absolute_gap(
      std::max({0.0, model.getAllowableGap(), model.getCutoffIncrement() / 2}));
  options.set_relative_gap(std::max(0.0, model.getAllowableFractionGap()));
  options.set_max_threads(model.getNumberThreads());
  options.set_no_branching(model.getMaximumNodes() <= 1);
  return true;
}

CbcView::CbcView(CbcModel& model, std::optional<double> bound)
    : model_(model), bound_(bound), cbc_start_(model.getCurrentSeconds()) {}

CbcView::~CbcView() {
  if (const double missed = SecondsMissed(); missed > 0.01 && !std::isinf(CbcSecondsLeft(model_))) {
    model_.setDblParam(CbcModel::CbcStartSeconds,
                       model_.getDblParam(CbcModel::CbcStartSeconds) - missed);
  }
}

double CbcView::SecondsMissed() const {
  return std::max(0.0, client::SecondsSince(start_) - (model_.getCurrentSeconds() - cbc_start_));
}

std::optional<double> CbcView::BestValue() const {
  if (model_.bestSolution() == nullptr) return std::nullopt;
  return model_.getObjValue();
}

std::vector<double> CbcView::BestSolution() const {
  return {model_.bestSolution(), model_.bestSolution() + model_.getNumCols()};
}

std::optional<double> CbcView::Bound() const { return bound_; }

double CbcView::SecondsLeft() const {
  // CBC needs a little time of its own to check a solution.
  const double reserve = std::min(0.05 * model_.getMaximumSeconds(), 1.0);
  return CbcSecondsLeft(model_) - SecondsMissed() - reserve;
}

// Ctrl-C sets the limit on nodes to 0.
bool CbcView::AtLimit(int64_t engine_nodes) const {
  return engine_nodes > model_.getMaximumNodes() ||
         model_.getSolutionCount() >= model_.getMaximumSolutions();
}

void CbcView::Offer(const v1::Solution& solution) {
  double objective = model_.solver()->getObjSense() * solution.objective();
  if (objective >= model_.getCutoff()) return;
  for (int i = 0; i < model_.numberHeuristics(); ++i) {
    if (std::string_view{model_.heuristic(i)->heuristicName()} == kCbcName)
      model_.setLastHeuristic(model_.heuristic(i));
  }
  model_.setBestSolution(CBC_ROUNDING, objective, solution.values().data());
}

void CbcView::Log(const std::string& line) {
  model_.messageHandler()->message(CBC_GENERAL, model_.messages()) << line << CoinMessageEol;
}

}  // namespace cornercut::adapters
