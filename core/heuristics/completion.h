// The best values of the priced columns, once every binary variable is fixed.

#ifndef CORNERCUT_CORE_HEURISTICS_COMPLETION_H_
#define CORNERCUT_CORE_HEURISTICS_COMPLETION_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/prices.h"
#include "core/model/program.h"

namespace cornercut::core {

// The dual simplex method on a dense tableau. Only the sides change from one point to
// the next, so each solve starts from the last basis. It may be inexact: the bound
// comes from PriceRows, and the model judges the values.
class Completion {
 public:
  // The tableau's size.
  static size_t Entries(const Program& program);

  explicit Completion(const Program& program);

  size_t ByteSize() const { return sizeof(double) * (tableau_.size() + 8 * bounds_.size()); }

  struct Result {
    // On the objective's priced part. Minus infinity if the point has no completion.
    double bound = kInfinite;
    // Empty unless an optimum was found. Integer columns may be fractional.
    std::vector<double> values;
    // About how the priced part changes with each binary variable.
    std::vector<double> slopes;
  };
  Result Solve(std::span<const uint8_t> x, Meter& meter) {
    return Solve(x, /*strict=*/false, meter);
  }
  // For when Solve's values will not do: these keep to the sides as they were before they
  // were widened.
  std::vector<double> StrictValues(std::span<const uint8_t> x, Meter& meter) {
    return Solve(x, /*strict=*/true, meter).values;
  }

  // The first integer column that is not whole, or -1.
  int32_t FirstFractional(std::span<const double> values) const;
  // A column's range in later solves, which must lie within its bounds.
  Interval range(int32_t column) const { return ranges_[column].bounds; }
  void SetRange(int32_t column, Interval range);

 private:
  Result Solve(std::span<const uint8_t> x, bool strict, Meter& meter);
  void Reset();
  // Puts the nonbasic variables at their better bounds, and computes the basic ones.
  void PlaceVariables();
  // The nonbasic place that can move basic row `row` in `direction` at least cost, or -1.
  int32_t ChooseEntering(size_t row, double direction) const;
  void Pivot(size_t row, size_t place);
  double* Row(size_t row) { return tableau_.data() + row * width_; }
  // The prices of the rows, from the slacks' entries in a row of the tableau.
  std::vector<RowPrice> Prices(const double* entries, double factor) const;

  const Program& program_;
  std::vector<Domain> ranges_;
  // The rows with priced columns, and what scales each to entries of at most 1.
  std::vector<int32_t> rows_;
  std::vector<double> row_scales_;
  double objective_scale_ = 1;
  const size_t width_;
  // Apart from the pivots.
  Work solve_work_;
  // Each basic variable, and then the objective, in terms of the nonbasic ones. The
  // variables are the columns, scaled to [0, 1], and then the rows' activities.
  std::vector<double> tableau_;
  std::vector<int32_t> basic_;
  std::vector<int32_t> nonbasic_;
  std::vector<Interval> bounds_;
  std::vector<double> values_;
  size_t pivots_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_COMPLETION_H_
