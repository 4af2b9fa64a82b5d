// The contract's Model as lists of columns, terms and rows, and the ranges of its sums.

#ifndef CORNERCUT_CLIENT_SOLVE_MODEL_VIEW_H_
#define CORNERCUT_CLIENT_SOLVE_MODEL_VIEW_H_

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "cornercut/v1/model.pb.h"

namespace cornercut::solve {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Interval {
  long double lower = 0;
  long double upper = 0;
};

struct ModelView {
  struct Column {
    double lower = 0;
    double upper = 0;
    bool integer = false;

    bool IsBinary() const { return integer && lower >= 0 && upper <= 1; }
  };
  // With two or more columns, all are binary. None is a constant.
  struct Term {
    double coefficient = 0;
    std::span<const int32_t> columns;
  };
  using Sum = std::vector<Term>;
  struct Row {
    Sum body;
    double lower = 0;
    double upper = 0;
  };

  // `model` must be as formats::NamedModel describes it, and outlive this. Rows over integer
  // columns are widened by its tolerance.
  explicit ModelView(const v1::Model& model);

  bool IsOverIntegers(const Sum& sum) const;
  // Either end may be infinite.
  Interval RangeOf(const Term& term) const;
  // Holds every value of the sum, with room for rounding.
  Interval RangeOf(const Sum& sum) const;
  // A bound on the objective that costs one pass over it. It may be infinite.
  double FirstBound() const;

  bool maximize = false;
  std::vector<Column> columns;
  double constant = 0;
  Sum objective;
  // The linear ones first.
  std::vector<Row> rows;
  // If not null, the last column is the value of this function, which is no polynomial.
  const v1::Constraint* function = nullptr;
};

bool IsNonlinear(const ModelView::Sum& sum);
// With no coefficient.
double ProductAt(const ModelView::Term& term, std::span<const double> values);
// By how much a row with this body may be missed.
double SlackOf(const ModelView::Sum& body, double feasibility_tolerance);

}  // namespace cornercut::solve

#endif  // CORNERCUT_CLIENT_SOLVE_MODEL_VIEW_H_
