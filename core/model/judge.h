// Judges what a solver has found, by the model as it was described. It needs no reduction and no
// method, so it takes any model, linear ones too, at the cost of a few passes over it.

#ifndef CORNERCUT_CORE_MODEL_JUDGE_H_
#define CORNERCUT_CORE_MODEL_JUDGE_H_

#include <optional>
#include <span>
#include <vector>

#include "core/model/check.h"
#include "core/model/domains.h"
#include "core/model/model.h"
#include "core/model/optimality.h"

namespace cornercut::core {

struct JudgedPoint {
  // Nothing if the point is feasible.
  std::optional<Violation> violation;
  // After rounding.
  std::vector<double> values;
  // In the model's own sense, if the point is feasible.
  double objective = 0;
};

// Immutable, so any number of threads may share it.
class Judge {
 public:
  explicit Judge(Model model);

  const Model& model() const { return model_; }
  const Optimality& optimality() const { return optimality_; }

  // First moves each value that is nearly whole, or nearly within its bounds, to be so. The t of a
  // function that is no polynomial moves to the function's value if that is better, or is needed.
  // `continuous_tolerance` is as in FindViolation.
  JudgedPoint Check(std::span<const double> values, double continuous_tolerance) const;

 private:
  JudgedPoint CheckAsItIs(std::vector<double> values, double continuous_tolerance) const;
  std::vector<double> WithTightFunctions(std::vector<double> values) const;

  const Model model_;
  const std::vector<Domain> domains_;
  const Optimality optimality_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_JUDGE_H_
