// The scales that suit a solver in floating point, and how far it can be believed on a model.

#ifndef CORNERCUT_CLIENT_SOLVE_PRECISION_H_
#define CORNERCUT_CLIENT_SOLVE_PRECISION_H_

#include <algorithm>
#include <vector>

#include "client/solve/model_view.h"

namespace cornercut::solve {

// Beyond this ratio of sizes within one sum, solvers need care.
inline constexpr double kWideSpread = 1e6;

// Of the terms of a sum. Both 0 if it has none.
struct Magnitude {
  double smallest = 0;
  double largest = 0;

  double spread() const { return largest == 0 ? 1 : largest / smallest; }
  // The power of two to divide by. It is 1 for terms of a usual size.
  double Scale() const;
};

// For each column, the size of its usual values: 1 for an integer, and for a
// continuous one what its bounds and its rows suggest.
std::vector<double> UsualValues(const ModelView& view);

// Each term counts as its coefficient times its first column's weight, if that exceeds `floor`.
Magnitude Measure(const ModelView::Sum& sum, const std::vector<double>& weights, double floor = 0);

// Beyond these ratios, in a row and in the objective, a solver's proof is worthless.
struct TrustedSpreads {
  double rows = 1e7;
  double objective = kInfinity;
};

// Values are in the model's own sense and scale.
class Precision {
 public:
  // `step` and `least_gap` are the judge's objective_step and allowed_gap.
  Precision(const ModelView& view, double step, double least_gap, TrustedSpreads trusted);

  // What a solver's tolerances may have cost a bound of this value.
  double Error(double value) const;
  // A solver may pass over solutions that gain less than this on its best.
  double Increment() const;
  double IntegerTolerance() const;

  // The largest ratio of sizes within one sum.
  double spread() const { return std::max(row_spread_, objective_spread_); }
  // Some sum mixes very different sizes, which the solvers' presolve and cuts do not survive.
  bool wide() const { return spread() > kWideSpread; }
  bool wide_objective() const { return objective_spread_ > kWideSpread; }
  // Some sum does so to a degree that leaves a solver's proof worthless.
  bool beyond_solvers() const {
    return row_spread_ > trusted_.rows || objective_spread_ > trusted_.objective;
  }
  // Some row's sizes differ enough for a solver to lose its only feasible points.
  bool has_uneven_rows() const { return row_spread_ > 1e4; }

 private:
  double step_;
  double least_gap_;
  TrustedSpreads trusted_;
  double constant_;
  v1::Function::KindCase function_;
  double largest_cost_ = 0;
  double objective_spread_ = 1;
  double row_spread_ = 1;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_PRECISION_H_
