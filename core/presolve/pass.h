// A presolve pass makes a program simpler. Every feasible point keeps one that is at least
// as good, and the pass pushes what it takes to get back onto a stack. Each takes time about
// in proportion to the program's size.

#ifndef CORNERCUT_CORE_PRESOLVE_PASS_H_
#define CORNERCUT_CORE_PRESOLVE_PASS_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <memory>
#include <vector>

#include "core/base/control.h"
#include "core/model/program.h"

namespace cornercut::core {

class Undo {
 public:
  virtual ~Undo() = default;
  // Turns a point of the program after the pass into one of the program before it.
  virtual void Apply(Point& point) const = 0;
  virtual size_t ByteSize() const = 0;
};

using UndoStack = std::vector<std::unique_ptr<const Undo>>;

inline void Unwind(const UndoStack& stack, Point& point) {
  for (auto undo = stack.rbegin(); undo != stack.rend(); ++undo) (*undo)->Apply(point);
}

// What the passes work on, one after another.
struct Presolve {
  Program& program;
  UndoStack& undo_stack;
  const Control& control;
  // No column may lose a bound or its integrality.
  bool lossless = false;
  // Cleared if the program no longer bounds the model.
  bool usable = true;
  // A row that was dropped asks for this much of the objective.
  double least_objective = -kInfinite;
};

void SubstituteDefinitions(Presolve& presolve);
void ExtractFunctions(Presolve& presolve);
void BoundPricedColumns(Presolve& presolve);
void DropIdleRows(Presolve& presolve);
void DropLoneColumns(Presolve& presolve);
void FinishSides(Presolve& presolve);
void AddLevelCuts(Presolve& presolve);

// The value in the domain that is nearest, or with a `direction` of 1 or -1 the nearest that
// does not go beyond it that way.
inline double Nearest(const Domain& domain, double value, int direction = 0) {
  if (domain.integer) value = std::round(value - 0.499999 * direction);
  return std::clamp(value, domain.bounds.lower, domain.bounds.upper);
}

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_PRESOLVE_PASS_H_
