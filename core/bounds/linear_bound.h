// The last stage of a method that has bounded a function by a linear one: the most that this and
// the objective's own linear terms allow. The knapsack is solved, and other rows are priced.

#ifndef CORNERCUT_CORE_BOUNDS_LINEAR_BOUND_H_
#define CORNERCUT_CORE_BOUNDS_LINEAR_BOUND_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/bounds/knapsack_bound.h"

namespace cornercut::core {

// constant + costs . x + weight * function, under a program's linear rows. It refers to those.
struct LinearPart {
  // `terms` is of degree 1 at most.
  LinearPart(const Program& program, const Expression& terms, double weight);

  // Nothing else is in the objective, and all columns are binary.
  static bool Suits(const Program& program) {
    return program.priced.empty() && program.objective.Degree() <= 1;
  }
  size_t ByteSize() const { return 16 * costs.size() + 8 * rows.size(); }

  Knapsack knapsack;
  std::vector<const ProgramRow*> rows;
  std::vector<double> costs;
  double constant;
  double size;
  double weight;
};

// For one node at a time. Its arrays are by place among the node's free variables.
class LinearBound {
 public:
  // `part` must outlive it.
  explicit LinearBound(const LinearPart& part) : part_(part) {}

  // Each of `free` stands for so many `copies` that are alike. Both must stay until the next node.
  // `prices` is empty, or from any node.
  void Load(std::span<const Fixing> fixings, std::span<const int32_t> free,
            std::span<const double> copies, std::span<const double> prices, Meter& meter);

  // For a function that is at most constant + slopes . x, with an `error` in all.
  double Solve(double constant, std::span<const double> slopes, double error, Meter& meter);

  // These are as of the last Solve.
  const KnapsackBound& result() const { return result_; }
  std::span<const double> profits() const { return profits_; }
  // Of the objective with the rows' prices.
  double ValueAt(std::span<const double> x) const;
  // Adds what its reduced costs imply. `members` lists each place's copies, one after another.
  void AddImplied(std::span<const int32_t> members, double cutoff, Verdict& verdict) const;

  // Finds how `x` would have the prices move, if a variable responds to a change in its profit at
  // the rate of its `yield`. Returns the bound's slope along that move, negated.
  double AimPrices(std::span<const double> x, std::span<const double> yields, Meter& meter);
  void MovePrices(double step);
  const std::vector<double>& prices() const { return prices_; }
  void SetPrices(std::span<const double> prices) { prices_.assign(prices.begin(), prices.end()); }
  bool has_rows() const { return !rows_.empty(); }

  Interval room() const { return room_; }
  double WeightAt(size_t place) const { return part_.knapsack.weights[free_[place]]; }

 private:
  // One that some point of the node would break.
  struct OpenRow {
    size_t index;
    // Less what is fixed.
    Interval sides;
    double size;
    std::vector<RowEntry> entries;
    double move = 0;
  };

  const LinearPart& part_;
  std::span<const int32_t> free_;
  std::span<const double> copies_;
  Interval room_ = {0, 0};
  double fixed_ = 0;
  double constant_ = 0;
  std::vector<int32_t> places_;
  std::vector<OpenRow> rows_;
  std::vector<double> prices_, profits_;
  KnapsackBound result_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_LINEAR_BOUND_H_
