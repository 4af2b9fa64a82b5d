// Fixes the variables that the rows leave no choice.

#ifndef CORNERCUT_CORE_PRESOLVE_PROPAGATION_H_
#define CORNERCUT_CORE_PRESOLVE_PROPAGATION_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/program.h"

namespace cornercut::core {

// The rows, and where each variable occurs in them. It refers to its program.
class RowIndex {
 public:
  explicit RowIndex(const Program& program);

  const Program& program() const { return program_; }
  std::span<const int32_t> rows_of(int32_t variable) const { return rows_of_[variable]; }
  // What the binary part of a row must lie within, whatever its priced columns do.
  Interval sides(int32_t row) const { return sides_[row]; }

 private:
  const Program& program_;
  std::vector<std::vector<int32_t>> rows_of_;
  std::vector<Interval> sides_;
};

class Propagator {
 public:
  // Both must outlive it.
  Propagator(const RowIndex& index, Meter& meter);

  // Both return false if no feasible point has the fixings. If the meter stops them, what
  // they have fixed holds, but there may be more.
  bool PropagateAll(std::span<Fixing> fixings);
  // Also makes the literals hold. The fixings must have been propagated.
  bool Fix(std::span<const Literal> literals, std::span<Fixing> fixings);

 private:
  void Enqueue(int32_t row);
  void EnqueueRowsOf(int32_t variable);
  bool Drain(std::span<Fixing> fixings);
  bool PropagateRow(int32_t row, std::span<Fixing> fixings);

  const RowIndex& index_;
  Meter& meter_;
  // A long row waits until the short ones are done, and is then read once for all that they fixed.
  std::vector<int32_t> short_rows_;
  std::vector<int32_t> long_rows_;
  std::vector<uint8_t> queued_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_PROPAGATION_H_
