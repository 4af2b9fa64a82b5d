// A polynomial in binary variables plus a linear part in other columns, which
// knows how far rounding has taken it from what the user wrote.

#ifndef CORNERCUT_CORE_MODEL_EXPRESSION_H_
#define CORNERCUT_CORE_MODEL_EXPRESSION_H_

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/functions/function.h"
#include "core/model/domains.h"

namespace cornercut::core {

inline constexpr double kInfinite = std::numeric_limits<double>::infinity();
// Whole numbers add up without error while their magnitudes total less.
inline constexpr double kLargestExactInteger = 0x1p53;

// A binary variable x as 2 * x, or its complement 1 - x as 2 * x + 1.
using Literal = int32_t;
using Literals = absl::InlinedVector<Literal, 4>;

constexpr Literal LiteralOf(int32_t variable, bool negated = false) {
  return 2 * variable + (negated ? 1 : 0);
}
constexpr int32_t VariableOf(Literal literal) { return literal >> 1; }
constexpr bool IsNegated(Literal literal) { return (literal & 1) != 0; }

constexpr Fixing FixingOf(Literal literal) {
  return IsNegated(literal) ? Fixing::kZero : Fixing::kOne;
}

// Both hold, or both fail.
struct LiteralTie {
  Literal first;
  Literal second;
};

inline std::vector<int32_t> FreeVariables(std::span<const Fixing> fixings) {
  std::vector<int32_t> free;
  for (int32_t j = 0; j < std::ssize(fixings); ++j) {
    if (fixings[j] == Fixing::kFree) free.push_back(j);
  }
  return free;
}

inline bool AllHold(const Literals& literals, std::span<const uint8_t> x) {
  return std::ranges::all_of(literals, [&](Literal literal) {
    return (x[VariableOf(literal)] != 0) != IsNegated(literal);
  });
}

struct LiteralTerm {
  double coefficient = 0;
  Literals literals;
};

// A priced column is a continuous or general integer one. Bounds deal with it by
// putting prices on its rows, and never branch on it.
struct PricedEntry {
  int32_t column = 0;
  double coefficient = 0;
  // Of the coefficient.
  double error = 0;
};

struct Expression {
  // Merges like terms. Afterwards terms are sorted, none is empty or zero, and
  // those of one or two literals have no negated one.
  void Normalize();

  // Adds numerator / denominator times `other`, to be normalised later.
  void AddMultiple(double numerator, double denominator, const Expression& other);
  void AddConstant(double value);

  size_t Degree() const;
  // Whether it has no priced part and no error, and takes whole values exactly.
  bool IsWhole() const;
  // The sum of the magnitudes of all parts, at their largest.
  double Size(std::span<const Domain> columns) const;
  // Covers the exact expression, the error included.
  Interval Range(std::span<const Domain> columns) const;
  // The same, and often far narrower: it knows that a b is at most (a + b) / 2.
  Interval SplitRange(std::span<const Domain> columns) const;
  // Without the priced part.
  double BinaryValue(std::span<const uint8_t> x) const;
  // Increasing.
  std::vector<int32_t> Variables() const;
  size_t ByteSize() const;

  double constant = 0;
  std::vector<LiteralTerm> terms;
  std::vector<PricedEntry> priced;
  // At every point, apart from the errors of the priced entries.
  double error = 0;
};

// The largest magnitude within the bounds.
double Reach(const Domain& column);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_MODEL_EXPRESSION_H_
