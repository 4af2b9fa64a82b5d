// Maximises a sum of terms and small rows at a node, one variable at a time. All that
// holds the variable is summed in one table, whose maximum over that variable is a new
// table on the others. If a table would be too wide, its parts are maximised apart,
// which gives a bound in place of the maximum (Dechter and Rish's mini-buckets).
//
// Variables go by their rank in the order of elimination.

#ifndef CORNERCUT_CORE_BOUNDS_ELIMINATION_BUCKETS_H_
#define CORNERCUT_CORE_BOUNDS_ELIMINATION_BUCKETS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/bounds/elimination/tables.h"
#include "core/functions/function.h"
#include "core/kernels/aligned_vector.h"
#include "core/model/program.h"

namespace cornercut::core {

// Of one pass over an entry of a table.
inline constexpr Work kWorkPerEntry = 0.7;

class Buckets {
 public:
  // `rows` are those that become tables. The arguments must outlive this.
  Buckets(const Program& program, std::span<const int32_t> order, std::span<const int32_t> rows);

  void Restrict(std::span<const Fixing> fixings, Meter& meter);

  struct Plan {
    // No table was split, and nothing was left out.
    bool exact = true;
    // Passes over entries.
    double work = 0;
    double bytes = 0;
    // The free variable in most of the work, and its share.
    int32_t busiest = -1;
    double busiest_share = 0;
  };
  // For tables of at most `widest` variables. Nothing if stopped.
  std::optional<Plan> Arrange(size_t widest, Meter& meter);

  // Carries out the last plan on the objective plus slopes . x, from step `next` on, until the
  // meter stops or, with `may_pause`, is over its budget. Steps that are already done are only
  // counted again. Returns the maximum once all are, and leaves the best point in `x`.
  std::optional<double> Maximize(std::span<const double> slopes, size_t& next,
                                 std::vector<uint8_t>& x, Meter& meter, bool may_pause);
  // For other slopes.
  void Restart() { done_ = 0; }

 private:
  // An objective term, a row or an earlier step's table.
  struct Part {
    enum class Kind : uint8_t { kTerm, kRow, kStep } kind;
    int32_t index;
  };
  struct Step {
    std::vector<int32_t> scope;
    std::vector<Part> parts;
    // The variable's first step takes its slope and chooses its value.
    bool first = false;
    Work work = 0;
    AlignedVector best;
    std::vector<uint8_t> choices;
  };
  struct SmallRow {
    Interval sides;
    std::vector<LiteralTerm> terms;
    std::vector<int32_t> scope;
  };

  // Appends the terms that the fixings leave, and returns the sum of those that hold.
  double RestrictTerms(const Expression& expression, std::vector<LiteralTerm>& terms) const;
  void ScopeOf(Part part, size_t widest, std::vector<int32_t>& scope) const;
  void AddSteps(int32_t rank, std::vector<Part> parts, size_t widest, Plan& plan);
  TableTerm Place(const LiteralTerm& term, size_t widest) const;
  void SetBits(std::span<const int32_t> scope);
  void AddRow(const SmallRow& row, std::span<const int32_t> scope, const Control& control);
  // Returns false if it was stopped, and may then be repeated.
  bool Perform(Step& step, double slope, const Control& control);

  const Program& program_;
  std::span<const int32_t> order_;
  std::span<const int32_t> row_numbers_;
  std::vector<int32_t> ranks_;
  std::vector<Fixing> fixings_;
  double constant_ = 0;
  std::vector<LiteralTerm> terms_;
  std::vector<SmallRow> rows_;
  size_t widest_ = 0;
  std::vector<Step> steps_;
  size_t done_ = 0;
  // By rank: a mark, or the bit in the table at hand.
  std::vector<uint32_t> bits_;
  std::vector<TableTerm> table_terms_;
  AlignedVector table_;
  AlignedVector row_table_;
  // A used table's memory, for the next.
  AlignedVector spare_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_ELIMINATION_BUCKETS_H_
