// A small linear program, solved exactly by the simplex method with Bland's rule.
// Each solve starts from the last one's basis.

#ifndef CORNERCUT_CLIENT_SOLVE_EXACT_RATIONAL_LP_H_
#define CORNERCUT_CLIENT_SOLVE_EXACT_RATIONAL_LP_H_

#include <gmpxx.h>

#include <cstdint>
#include <optional>
#include <vector>

namespace cornercut::solve {

// A solve takes from it, in units of a few nanoseconds, and gives up below 0.
using WorkBudget = int64_t;

enum class LpOutcome : uint8_t { kOptimal, kInfeasible, kUnbounded, kGaveUp };

class RationalLp {
 public:
  // An absent end is infinite.
  struct Bounds {
    std::optional<mpq_class> lower;
    std::optional<mpq_class> upper;
  };

  // Minimises costs . x. Each row is as long as `costs`.
  RationalLp(std::vector<std::vector<mpq_class>> rows, std::vector<mpq_class> costs);

  // The variables are the columns, and then the rows' activities. All start free.
  Bounds& bounds(size_t variable) { return bounds_[variable]; }
  const mpq_class& value(size_t variable) const { return values_[variable]; }
  const mpq_class& cost() const { return values_.back(); }

  LpOutcome Solve(WorkBudget& budget);

 private:
  // The bound that the variable breaks, or null.
  const mpq_class* BrokenBound(size_t variable) const;
  // The first column of the tableau that can move row `row` in `direction`.
  std::optional<size_t> FindEntering(size_t row, int direction) const;
  void Move(size_t column, const mpq_class& change);
  void Pivot(size_t row, size_t column, WorkBudget& budget);
  LpOutcome BecomeFeasible(WorkBudget& budget);
  LpOutcome Descend(WorkBudget& budget);

  // Variable basic_[i] is the sum of tableau_[i][j] times variable nonbasic_[j]. The
  // last row, and the last variable, is the cost.
  std::vector<std::vector<mpq_class>> tableau_;
  std::vector<size_t> basic_;
  std::vector<size_t> nonbasic_;
  std::vector<Bounds> bounds_;
  std::vector<mpq_class> values_;
};

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_EXACT_RATIONAL_LP_H_
