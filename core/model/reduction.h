// A model, its program, and the way between them.

#ifndef CORNERCUT_CORE_MODEL_REDUCTION_H_
#define CORNERCUT_CORE_MODEL_REDUCTION_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/control.h"
#include "core/functions/function.h"
#include "core/model/definitions.h"
#include "core/model/finding/gates.h"
#include "core/model/images.h"
#include "core/model/model.h"
#include "core/model/optimality.h"
#include "core/model/program.h"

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

  const Model& model() const { return model_; }
  std::span<const Domain> domains() const { return domains_; }
  const Optimality& optimality() const { return optimality_; }
  const FoundGates& found() const { return found_; }
  const Program& program() const { return program_; }
  // Whether products came into the objective in place of a column that only carried them.
  bool objective_through_row() const { return objective_through_row_; }
  // If not, the program says nothing of the model: it has no products, a column that
  // matters has no finite bounds, or the objective has a part that no method takes.
  bool usable() const { return usable_; }
  size_t ByteSize() const;

  // The model's point for the program's, if it is feasible there.
  std::optional<ModelSolution> Recover(std::span<const uint8_t> x,
                                       std::span<const double> priced) const;

  // Fixes what a column's narrower bounds imply. False if that contradicts `fixings`.
  bool Narrow(int32_t column, double lower, double upper, std::span<Fixing> fixings) const;

  int32_t ColumnOf(int32_t variable) const { return images_.variable_columns[variable]; }

 private:
  void TranslateRows(const Control& control);
  void TranslateConstraints(const Control& control);
  void ExtractFunctions();
  void CompactPricedColumns();

  const Model model_;
  const std::vector<Domain> domains_;
  const Optimality optimality_{model_, domains_};
  const FoundGates found_;
  const ColumnImages images_;
  Program program_;
  bool usable_ = true;
  bool objective_through_row_ = false;
  // The constraints whose values follow the priced columns of `images_`.
  std::vector<const ModelConstraint*> functions_;
  std::vector<Definition> definitions_;
  // Of all those columns, before any was removed: the bounds, a value for each that
  // nothing else decides, and which of them the program still has.
  std::vector<Domain> all_priced_;
  std::vector<double> resting_values_;
  std::vector<int32_t> kept_priced_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_REDUCTION_H_
