// Dynamic programming along an order of the variables. One table holds, for all values of the
// front, the best sum of the terms that the swept variables are in. Each variable of the front has
// a bit of the index, which passes to a newcomer when the variable is swept.

#ifndef CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_TABLE_H_
#define CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/expression.h"

namespace cornercut::core {

// A quadratic in whole units.
struct UnitQuadratic {
  struct Neighbor {
    int32_t variable;
    int32_t units;
  };

  std::vector<int32_t> linear;
  std::vector<std::vector<Neighbor>> neighbors;
};

class SweepTable {
 public:
  // Plans the sweep of the free variables. It records the best values of the last ones, as far
  // as `bytes` allow.
  SweepTable(const UnitQuadratic& quadratic, std::span<const int32_t> order,
             std::span<const Fixing> fixings, size_t bytes);

  // Of a sweep whose tables have `entries` in all.
  static Work WorkOf(double entries, size_t steps, int width);
  size_t ByteSize() const { return bytes_; }
  // The free variable that spends most of the work in the front.
  int32_t busiest() const { return busiest_; }

  // Goes on from step `next` until the meter stops or is over its budget, and says whether it has
  // ended. Steps that are already done are only counted again.
  bool Run(size_t& next, Meter& meter);

  // These two are for when it has ended.
  int64_t maximum() const { return total_; }
  // The recorded variables' values at a best point.
  Literals BestLiterals() const;

 private:
  struct Move {
    enum class Kind : uint8_t { kSweep, kDouble, kHalve };
    Kind kind;
    // Of the table before the move. Halving moves the highest bit to `bit`, which is unused.
    int bits;
    int bit = 0;
    int32_t variable = -1;
    int16_t constant = 0;
    std::vector<int16_t> slopes = {};
    bool recorded = false;
    std::vector<uint64_t> one_wins = {};
  };

  void Plan(const UnitQuadratic& quadratic, std::span<const int32_t> order,
            std::span<const Fixing> fixings);
  void Perform(Move& move);

  std::vector<Move> moves_;
  size_t done_ = 0;
  // Only as much of it is ever touched as the front needs.
  std::unique_ptr<int16_t[]> table_;
  int64_t total_ = 0;
  size_t bytes_ = 0;
  int32_t busiest_ = -1;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SWEEP_SWEEP_TABLE_H_
