// A model, its presolved program, and the way back.

#ifndef CORNERCUT_CORE_PRESOLVE_REDUCTION_H_
#define CORNERCUT_CORE_PRESOLVE_REDUCTION_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/control.h"
#include "core/base/work.h"
#include "core/model/optimality.h"
#include "core/model/translation.h"
#include "core/presolve/pass.h"

namespace cornercut::core {

struct ModelSolution {
  std::vector<double> values;
  // In the program's sense, so larger is better.
  double value = 0;
};

// Immutable, so any number of threads may share it.
class Reduction {
 public:
  // If `control` stops it, the result is not usable.
  explicit Reduction(Model model, const Control& control = {});

  const Translation& translation() const { return translation_; }
  const Model& model() const { return translation_.model(); }
  std::span<const Domain> domains() const { return translation_.domains(); }
  const FoundGates& found() const { return translation_.found(); }
  const Optimality& optimality() const { return optimality_; }
  const Program& program() const { return program_; }
  // Whether products came into the objective in place of a column that only carried them.
  bool objective_through_row() const { return objective_through_row_; }
  // If not, the program says nothing of the model: it has no products, a column that
  // matters has no finite bounds, or the objective has a part that no method takes.
  bool usable() const { return usable_; }
  size_t ByteSize() const;

  // The model's point for the program's, if it is feasible there.
  std::optional<ModelSolution> Recover(Point point) const;
  Work recovery_work() const { return recovery_work_; }

 private:
  const Translation translation_;
  const Optimality optimality_{model(), domains()};
  Program program_;
  UndoStack undo_stack_;
  bool usable_ = false;
  bool objective_through_row_ = false;
  Work recovery_work_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_REDUCTION_H_
