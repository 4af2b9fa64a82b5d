// What "optimal" means for a problem, and how far a solver in floating point can
// be believed on it. Values are in the problem's own sense and scale.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_PRECISION_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_PRECISION_H_

#include "client/cli/problem.h"
#include "client/cli/solve/magnitudes.h"

namespace cornercut::cli {

// Beyond this ratio of sizes within one sum, solvers need care.
inline constexpr double kWideSpread = 1e6;

// Beyond these ratios, in a constraint and in the objective, a solver's proof is worthless.
struct TrustedSpreads {
  double rows = 1e7;
  double objective = kInfinity;
};

// A solution that is within either of the bound is good enough.
struct Gaps {
  double relative = 0;
  double absolute = 0;
};

class Precision {
 public:
  Precision(const Problem& problem, Gaps gaps, TrustedSpreads trusted = {});

  // How much better `a` is than `b`.
  double Gain(double a, double b) const { return sense_ * (a - b); }

  // Worse than every value.
  double worst() const { return -sense_ * kInfinity; }

  // Moves a proven bound to the nearest value that the objective can take.
  double Tighten(double bound) const;
  // Moves a solver's bound out by as much as its tolerances may have cost.
  double Loosen(double bound) const;

  // Nothing better is left to look for.
  bool Settles(double bound, double best) const;
  // That, or the gap is as small as floating point can be asked to make it.
  bool Proves(double bound, double best) const;

  // A solution beats the bound by more than tolerances explain.
  bool Refutes(double best, double bound) const;

  // A solver may pass over solutions that gain less than this on its best.
  double Increment() const;
  double IntegerTolerance() const;

  // Some sum mixes very different sizes, which the solvers' presolve and cuts do not survive.
  bool wide() const;
  // Some sum does so to a degree that leaves a solver's proof worthless.
  bool beyond_solvers() const;
  // Some constraint's sizes differ enough for a solver to lose its only feasible points.
  bool has_uneven_rows() const;
  // The largest ratio of sizes within one sum.
  double spread() const;
  double objective_spread() const;

 private:
  double Error(double value) const;
  double NegligibleGap(double value) const;

  double sense_;
  Gaps gaps_;
  TrustedSpreads trusted_;
  double constant_;
  // Every value of the objective is the constant plus a multiple of this. 0 if not known.
  double step_;
  Magnitude objective_;
  double row_spread_ = 1;
  bool design_;
};

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_PRECISION_H_
