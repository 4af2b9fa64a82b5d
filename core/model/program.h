// A model reduced to what its bounds need: maximise a polynomial in binary
// variables, subject to rows. Product columns, the rows that linearise them and
// columns that only carry the objective are gone.
//
// Every feasible point of the model has one here that is at least as good. The
// converse may fail, so solutions are judged by the model.

#ifndef CORNERCUT_CORE_MODEL_PROGRAM_H_
#define CORNERCUT_CORE_MODEL_PROGRAM_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/expression.h"
#include "core/model/model.h"

namespace cornercut::core {

// lower <= body <= upper. In a finished Program the body has no constant and no
// error, and the sides have been widened by every tolerance.
struct ProgramRow {
  Expression body;
  double lower = -kInfinite;
  double upper = kInfinite;
  // The sides were equal before they were widened.
  bool equation = false;
  // By how much the model lets the row be missed, as the user wrote it.
  double tolerance = 0;
  // Bounds the rounding in any sum over the body and a side.
  double noise = 0;
  // By how much each side was widened.
  double widening = 0;
};

struct Frame;

// weight * function(x), a part of the objective.
struct ConcaveTerm {
  // The function's variables, at a point of the program.
  std::vector<uint8_t> Argument(std::span<const uint8_t> x) const {
    std::vector<uint8_t> chosen = fixed_values;
    for (size_t k = 0; k < chosen.size(); ++k) {
      if (variables[k] >= 0) chosen[k] = x[variables[k]];
    }
    return chosen;
  }

  double weight = 1;
  FunctionPtr function;
  // For each of the function's variables, the program's, or -1 if it is fixed.
  std::vector<int32_t> variables = {};
  // The fixed ones' values, and 0 for the others.
  std::vector<uint8_t> fixed_values = {};
  // The function over the program's variables, in one of these forms unless it is too large. A
  // table may have one more choice, which is always made.
  std::shared_ptr<const Frame> frame = {};
  std::shared_ptr<const ServiceTable> table = {};
};

// The values that the objective can take.
struct ObjectiveValues {
  // A bound on the model's objective, from one on the program's. Minus infinity if
  // no point is that bad.
  double Sharpen(double bound) const;
  // About the largest bound that sharpens to `value` or less.
  double Blunt(double value) const;

  // The least of the program's objective, and the most of the model's.
  double least = -kInfinite;
  double most = kInfinite;
  // The model's objective exceeds the program's by at most this.
  double error = 0;
  // Bounds the rounding in any sum over the objective's terms.
  double noise = 0;
  // If `step` is positive, the program's objective is always within `drift` of
  // `origin` plus a multiple of it.
  double origin = 0;
  double step = 0;
  double drift = 0;
};

struct Program {
  // The terms and entries of the objective and the rows, and the columns.
  size_t Entries() const {
    size_t entries = num_variables + priced.size() + objective.terms.size();
    for (const ProgramRow& row : rows)
      entries += 1 + row.body.terms.size() + row.body.priced.size();
    return entries;
  }

  // The objective has products of two variables, and nothing but those and linear terms.
  bool IsQuadratic() const {
    return !concave.has_value() && priced.empty() && objective.Degree() == 2;
  }

  int32_t num_variables = 0;
  std::vector<Domain> priced;
  // The last priced columns stand for the values of these, until presolve removes them.
  std::vector<ConcaveTerm> functions;
  // Its error has moved to `values`.
  Expression objective;
  std::optional<ConcaveTerm> concave;
  std::vector<ProgramRow> rows;
  ObjectiveValues values;
  // Complementing all variables changes nothing, as in max cut.
  bool mirrored = false;
  bool infeasible = false;
};

// Values for a program's variables and for its priced columns.
struct Point {
  std::vector<uint8_t> x;
  std::vector<double> priced;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_PROGRAM_H_
