// Judges solutions by the problem as the file states it, apart from any LP.

#ifndef CORNERCUT_CLIENT_CLI_SOLVE_EVALUATE_H_
#define CORNERCUT_CLIENT_CLI_SOLVE_EVALUATE_H_

#include <optional>
#include <span>
#include <vector>

#include "client/cli/problem.h"

namespace cornercut::cli {

class Evaluator {
 public:
  // `problem` must outlive this.
  explicit Evaluator(const Problem& problem);

  // The objective, if `values` is feasible within the solvers' tolerances.
  std::optional<double> Objective(std::span<const double> values) const;

  // Rounds the integer variables (for a design, picks the largest), and moves a
  // variable that only stands for the objective to its best value.
  std::vector<double> Round(std::span<const double> values) const;

  // Every two objective values differ by a multiple of this. 0 if that is unknown.
  double ObjectiveStep() const;

  // If the problem is just to optimise a polynomial over binary variables: one
  // with the same best points, to be minimised.
  std::optional<Polynomial> UnconstrainedLoss() const;

 private:
  // "Minimise z subject to p(x) - z <= 0", the usual way to write a polynomial
  // objective in a format that has only linear ones.
  struct Epigraph {
    int32_t variable;
    const Inequality* constraint;
    double coefficient;
    // The side of the constraint that stops the variable.
    double side;
  };

  static std::optional<Epigraph> FindEpigraph(const Problem& problem);

  const Problem& problem_;
  const std::optional<Epigraph> epigraph_;
};

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_SOLVE_EVALUATE_H_
