// A binary point that knows what flipping each variable would gain, and which rows it breaks.

#ifndef CORNERCUT_CORE_HEURISTICS_FLIP_STATE_H_
#define CORNERCUT_CORE_HEURISTICS_FLIP_STATE_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/program.h"
#include "core/presolve/propagation.h"

namespace cornercut::core {

// Where each variable occurs. It refers to its arguments.
struct FlipTable {
  explicit FlipTable(const RowIndex& index);

  struct Neighbor {
    int32_t variable;
    double coefficient;
  };
  struct RowEffect {
    int32_t row;
    double coefficient;
    // The term's literals, unless it is the variable alone.
    const Literals* literals;
  };

  const RowIndex& index;
  std::vector<double> linear;
  std::vector<std::vector<Neighbor>> neighbors;
  // The objective's terms of three or more literals, and those that hold each variable.
  std::vector<const LiteralTerm*> long_terms;
  std::vector<std::vector<int32_t>> long_terms_of;
  // In the order of the rows.
  std::vector<std::vector<RowEffect>> effects;
  // For each row, its variables, and the reciprocal of its largest coefficient.
  std::vector<std::vector<int32_t>> row_variables;
  std::vector<double> row_scales;
  // Of loading a point.
  Work load_work = 0;
};

// Covers the objective's polynomial, and the binary part of each row.
class FlipState {
 public:
  // Both must outlive it.
  FlipState(const FlipTable& table, Meter& meter);

  void Load(std::span<const uint8_t> x);
  void Flip(int32_t variable);

  const std::vector<uint8_t>& x() const { return x_; }
  double value() const { return value_; }
  double Gain(int32_t variable) const {
    return x_[variable] != 0 ? -fields_[variable] : fields_[variable];
  }
  const std::vector<int32_t>& violated() const { return violated_; }

  // How a flip would change the violation of all rows, and of row `row` alone.
  struct Relief {
    double total = 0;
    double of_row = 0;
  };
  Relief ReliefOf(int32_t variable, int32_t row) const;

 private:
  bool Holds(Literal literal) const { return (x_[VariableOf(literal)] != 0) != IsNegated(literal); }
  // Adds `sign` times what a long term gives to the fields of its variables.
  void Spread(int32_t term, double sign);
  double Violation(int32_t row, double activity) const;
  void SetActivity(int32_t row, double activity);
  // Calls visit(row, change) for each row that flipping the variable touches.
  template <typename Visitor>
  void ForEachChange(int32_t variable, Visitor visit) const;

  const FlipTable& table_;
  Meter& meter_;
  std::vector<uint8_t> x_;
  double value_ = 0;
  // The objective with the variable at 1, less that with it at 0.
  std::vector<double> fields_;
  // For each long term, how many of its literals fail.
  std::vector<int32_t> failing_;
  std::vector<double> activities_;
  std::vector<int32_t> violated_;
  // Each row's place in `violated_`, or -1.
  std::vector<int32_t> places_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_FLIP_STATE_H_
