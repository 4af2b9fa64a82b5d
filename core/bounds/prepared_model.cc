#include "core/bounds/prepared_model.h"

#include <algorithm>
#include <array>
#include <utility>

#include "core/bounds/solutions/completion.h"

namespace cornercut::core {
namespace {

constexpr size_t kMostTableauEntries = 2'000'000;

constexpr std::array kMethodMakers = {MakeConcaveMethod, MakeAssignmentMethod, MakePlanesMethod,
                                      MakeEliminationMethod, MakeSemidefiniteMethod};

bool IsNonlinear(const Program& program) {
  return program.concave.has_value() || program.objective.Degree() > 1 ||
         std::ranges::any_of(program.rows, [](auto& row) { return row.body.Degree() > 1; });
}

}  // namespace

PreparedModel::PreparedModel(Model model, const Control& control)
    : reduction_(std::move(model), control), rows_(program()), flips_(rows_) {
  const bool wanted =
      IsNonlinear(program()) || (reduction_.model().exhaustive && program().num_variables > 0);
  searchable_ = reduction_.usable() && !program().infeasible && wanted &&
                Completion::Entries(program()) <= kMostTableauEntries;
  if (!searchable_) return;
  for (const auto make : kMethodMakers) {
    if (control.ShouldStop()) return;
    if (std::unique_ptr<Method> method = make(program())) methods_.push_back(std::move(method));
  }
}

size_t PreparedModel::ByteSize() const {
  // The index and the table of flips are about as large as the program.
  size_t bytes = 2 * reduction_.ByteSize() + 100 * static_cast<size_t>(program().num_variables);
  for (const std::unique_ptr<Method>& method : methods_) bytes += method->ByteSize();
  return bytes;
}

}  // namespace cornercut::core
