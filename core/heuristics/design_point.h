// A fractional or binary design at a node, and the exchanges that improve it.

#ifndef CORNERCUT_CORE_HEURISTICS_DESIGN_POINT_H_
#define CORNERCUT_CORE_HEURISTICS_DESIGN_POINT_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/heuristics/whitened.h"
#include "core/model/knapsack.h"
#include "core/model/program.h"

namespace cornercut::core {

// The program's objective, by variable. It refers to its program.
struct DesignData {
  explicit DesignData(const Program& program);

  // The objective has a concave term, and nothing else that is not linear in binary variables.
  static bool Suits(const Program& program) {
    return program.concave.has_value() && program.objective.Degree() <= 1 && program.priced.empty();
  }
  size_t ByteSize() const { return 64 * linear.size(); }

  const Program& program;
  const ConcaveTerm& term;
  const Knapsack knapsack;
  std::vector<double> linear;
  // Each variable's columns, and those of the function's variables that are fixed at 1.
  std::vector<std::vector<const double*>> columns;
  std::vector<const double*> fixed_columns;
};

class DesignPoint {
 public:
  explicit DesignPoint(const DesignData& data) : data_(data) {}

  // `x` has a value in [0, 1] for every variable. Only `free` ones will change.
  void Load(std::span<const double> x, std::span<const int32_t> free, Meter& meter);

  std::span<const double> x() const { return x_; }
  // The program's objective.
  double Value() const;
  // Its slope along each free variable, by place.
  std::span<const double> Slopes();

  // Shifts weight to the variable that gains most for it from the one that gains least.
  // False if nothing gains.
  bool Shift(Meter& meter);

  // At a binary point: makes the swap, or the single flip, that gains most. Variables of
  // several columns stay as they are. False if nothing gains.
  bool Swap(Meter& meter);

 private:
  // One side of a shift: a place, or -1 for the knapsack's slack, and the rate of change.
  struct Leg {
    int32_t place = -1;
    double rate = 0;
  };
  bool Step(Leg up, Leg down, double longest);
  void Change(int32_t place, double amount);
  // Of one pass over all the columns.
  Work PassWork() const;
  double Weight(int32_t place) const { return data_.knapsack.weights[free_[place]]; }

  const DesignData& data_;
  std::vector<double> x_;
  std::vector<int32_t> free_;
  // The columns of the free variable at place k begin at starts_[k].
  std::vector<size_t> starts_;
  std::vector<const double*> columns_;
  std::vector<double> slopes_;
  double used_ = 0;
  Whitened whitened_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_HEURISTICS_DESIGN_POINT_H_
