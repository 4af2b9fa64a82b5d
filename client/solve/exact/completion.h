// Given the values of most of a model's columns, finds the best values of the
// others, in rational arithmetic on the numbers as they were written.

#ifndef CORNERCUT_CLIENT_SOLVE_EXACT_COMPLETION_H_
#define CORNERCUT_CLIENT_SOLVE_EXACT_COMPLETION_H_

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "client/solve/exact/rational_lp.h"
#include "client/solve/model_view.h"

namespace cornercut::solve {

class Completion {
 public:
  // Whether it is small enough for dense rational arithmetic.
  static bool Suits(const ModelView& view, const std::vector<int32_t>& open);

  // The `open` variables are in no product. If no values satisfy their rows exactly, these are
  // widened by what their numbers may have lost in writing. `view` must outlive this.
  Completion(const ModelView& view, std::vector<int32_t> open);

  // Sets the open entries of `values`, whose others are integers. Constraints with
  // no open variable are not looked at.
  LpOutcome Complete(std::vector<double>& values, WorkBudget& budget);

  // After kOptimal, the whole objective: negated if the problem maximises, and as it is.
  const mpq_class& loss() const { return loss_; }
  double objective() const;

 private:
  struct OpenRow {
    const ModelView::Row* constraint;
    mpq_class slack;
  };

  std::vector<OpenRow> FindRows() const;
  RationalLp MakeLp() const;
  mpq_class SettledPart(const ModelView::Sum& sum, const std::vector<double>& values) const;
  LpOutcome Branch(int depth, std::vector<double>& values, WorkBudget& budget);

  const ModelView& view_;
  const std::vector<int32_t> open_;
  // For each variable, its column of the LP, or -1.
  const std::vector<int32_t> columns_;
  const std::vector<OpenRow> rows_;
  RationalLp lp_;
  bool found_ = false;
  mpq_class loss_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_EXACT_COMPLETION_H_
