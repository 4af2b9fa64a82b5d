#include "core/presolve/reduction.h"

#include <array>
#include <utility>

#include "core/base/rounding.h"
#include "core/functions/service/service_table.h"
#include "core/model/check.h"
#include "core/model/concave_forms.h"
#include "core/model/objective_values.h"

namespace cornercut::core {
namespace {

constexpr std::array kPasses = {SubstituteDefinitions, ExtractFunctions, BoundPricedColumns,
                                DropIdleRows,          DropLoneColumns,  FinishSides,
                                AddLevelCuts};

bool HasModerateNumbers(const Program& program) {
  constexpr double kLargestSize = 1e150;
  return program.objective.Size(program.priced) + program.objective.error < kLargestSize &&
         std::ranges::all_of(program.rows, [&](const ProgramRow& row) {
           return row.body.Size(program.priced) < kLargestSize;
         });
}

Work CheckingWork(const Model& model) {
  size_t entries = model.num_columns() + model.objective.variables.size() +
                   model.rows.columns.size() + model.rows.lower.size() +
                   model.products.factors.size();
  for (const PolynomialRow& row : model.polynomial_rows) entries += row.body.variables.size();
  for (const Constraint& each : model.constraints)
    entries += static_cast<size_t>(each.function->cost() / 4);
  return 500 + 8 * static_cast<Work>(entries);
}

}  // namespace

Reduction::Reduction(Model model, const Control& control)
    : translation_(std::move(model), control), recovery_work_(CheckingWork(translation_.model())) {
  program_.infeasible = std::ranges::any_of(
      domains(), [](const Domain& domain) { return domain.bounds.lower > domain.bounds.upper; });
  if (program_.infeasible || (this->model().is_linear() && !translation_.found_any())) return;

  program_ = translation_.MakeProgram(control);
  program_.values.most = program_.objective.Range(program_.priced).upper;
  const bool was_linear = program_.objective.Degree() < 2;
  Presolve presolve = {program_, undo_stack_, control, /*lossless=*/this->model().exhaustive};
  for (const auto pass : kPasses) {
    if (!control.ShouldStop()) pass(presolve);
  }
  if (control.ShouldStop()) {
    program_ = {};
    return;
  }
  objective_through_row_ = was_linear && program_.objective.Degree() >= 2;
  usable_ = presolve.usable && HasModerateNumbers(program_);
  if (!usable_) return;
  AddConcaveForm(program_, control);
  StudyObjective(program_);
  ObjectiveValues& values = program_.values;
  values.least = std::max(values.least, AddDown(presolve.least_objective, -values.error));
}

std::optional<ModelSolution> Reduction::Recover(Point point) const {
  Unwind(undo_stack_, point);
  ModelSolution solution = {translation_.ColumnValues(point)};
  const std::optional<double> objective = CheckSolution(model(), domains(), solution.values);
  if (!objective.has_value()) return std::nullopt;
  solution.value = model().sense() * *objective;
  return solution;
}

size_t Reduction::ByteSize() const {
  size_t bytes = translation_.ByteSize() + program_.objective.ByteSize();
  if (const std::optional<ConcaveTerm>& term = program_.concave)
    bytes += term->frame ? term->frame->ByteSize() : term->table ? term->table->ByteSize() : 0;
  for (const ProgramRow& row : program_.rows) bytes += sizeof(row) + row.body.ByteSize();
  for (const std::unique_ptr<const Undo>& undo : undo_stack_) bytes += undo->ByteSize();
  return bytes;
}

}  // namespace cornercut::core
