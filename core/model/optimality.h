// The one rule for "optimal". The search stops by it, and clients ask for it.
//
// Where the objective's values lie on a grid of 0.001 or coarser, as with whole numbers and
// prices, the bound must leave no room for a better value. Otherwise the gap must be down to what
// arithmetic loses, and far below the amount by which the coefficients usually differ. That last
// part keeps small costs in view when a penalty has been added to most coefficients, and no
// single coefficient can move it.
//
// It rests on the model as it was written. Values are in the model's own sense.

#ifndef CORNERCUT_CORE_MODEL_OPTIMALITY_H_
#define CORNERCUT_CORE_MODEL_OPTIMALITY_H_

#include <cstdint>
#include <optional>
#include <span>

#include "core/model/domains.h"
#include "core/model/model.h"

namespace cornercut::core {

// What the user accepts. The wider counts.
struct Gaps {
  double absolute = 0;
  // As a share of the best value's magnitude.
  double relative = 0;
};

// What a bound says of a solution. Mirrors v1::Verdict.
enum class Ruling : uint8_t { kOpen = 1, kOptimal, kContradiction };

class Optimality {
 public:
  Optimality(const Model& model, std::span<const Domain> domains);

  // A solution of this value is optimal if the bound is no further from it. `found_step` is the
  // step of a grid that a reduction has found in the objective, or 0.
  double AllowedGap(double value, Gaps gaps, double found_step = 0) const;
  // The least that any value is allowed.
  double LeastGap(Gaps gaps) const { return AllowedGap(constant_, {gaps.absolute, 0}); }

  // `bound` may be infinite either way.
  Ruling Compare(double value, double bound, Gaps gaps) const;

  // The values that an optimum may have are multiples of this apart. 0 if none is known.
  double step() const { return step_units_ / units_per_one_; }
  // The best value on that grid that the bound allows.
  double Tighten(double bound) const;
  // The value on the grid that a sum in doubles stands for, so that 0.1 + 0.2 is 0.3.
  double Snap(double value) const;

 private:
  void FindGrid(std::span<const double> coefficients);
  // Whether doubles near `value` are much finer than the grid.
  bool Resolves(double value) const;
  // How far from the grid rounding may leave a value.
  double GridSlack(double value) const;
  double GridValue(double steps) const;
  std::optional<double> OnGrid(double value) const;
  // Whether the value is on a grid that is meant to the last digit.
  bool IsExact(double value) const;
  double Scale(double value) const;

  double sense_;
  double constant_ = 0;
  // A whole number, and a power of ten.
  double step_units_ = 0;
  double units_per_one_ = 1;
  double largest_cost_ = 0;
  // What arithmetic may lose in a bound.
  double arithmetic_error_ = 0;
  // A wider gap could hide costs.
  double widest_gap_ = 0;
  bool has_continuous_columns_ = false;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_OPTIMALITY_H_
