// Small models with decimal data, and their optima by enumeration in whole numbers. This
// shares no code with the product.

#ifndef CORNERCUT_TESTS_CORE_BOUNDS_EXACT_MODEL_H_
#define CORNERCUT_TESTS_CORE_BOUNDS_EXACT_MODEL_H_

#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <vector>

namespace cornercut::testing {

struct ExactTerm {
  int64_t units = 0;
  std::vector<int32_t> columns;
};

// The sum of the terms, over 10^decimals. Sides are in half units.
struct ExactSum {
  double Real(int64_t units) const;
  // Twice the sum in units, at a point given in halves.
  int64_t Doubled(std::span<const int> halves) const;
  long double At(std::span<const double> values) const;
  long double Size() const;

  std::vector<ExactTerm> terms;
  int decimals = 0;
};

struct ExactRow {
  ExactSum body;
  std::optional<int64_t> lower;
  std::optional<int64_t> upper;
};

// Binary columns come first. The others lie in [-1, 2], or at least the points tried do.
struct ExactModel {
  struct Other {
    bool integer = false;
    bool open_above = false;
  };

  int binaries = 0;
  std::vector<Other> others;
  bool maximize = true;
  ExactSum objective;
  std::vector<ExactRow> rows;
  // If not empty, `weight` times the log determinant of these vectors joins the objective.
  std::vector<double> design;
  int dimension = 0;
  double regularization = 0;
  double weight = 0;
};

enum class Shape : uint8_t {
  kQuadratic,
  kMaxCut,
  kPolynomial,
  kKnapsack,
  kAssignment,
  kMixed,
  kDesign,
  // A sparse graph with small weights and no rows.
  kSparse,
  // Choices of one value from several.
  kChoices,
  // An assignment whose costs are flows times distances, often with symmetries.
  kLayout,
  // A variable for each pair of items, with triangle rows and a capacity for each item's cluster.
  kPairs,
  // A variable for each item and bin, with products and capacities within the bins.
  kBins,
  // A path through an acyclic network.
  kPath,
  // A squared sum, as a penalty.
  kSquare
};
inline constexpr int kShapes = 14;

// Its rows are tight at some point. Scales differ by up to 1e9.
ExactModel RandomModel(Shape shape, int binaries, std::mt19937_64& random);

// The best objective, negated if the model minimises, over the points with `fixed` (-1 for
// free) whose continuous columns are multiples of a half. Nothing if there is none.
std::optional<long double> BestValue(const ExactModel& model, std::span<const int> fixed);

// The same at one point, if that is feasible up to rounding.
std::optional<long double> ValueAt(const ExactModel& model, std::span<const double> values);

}  // namespace cornercut::testing

#endif  // CORNERCUT_TESTS_CORE_BOUNDS_EXACT_MODEL_H_
