// Seeded functions that are small enough to enumerate, with their envelopes
// worked out from the definitions in extended precision.

#ifndef CORNERCUT_TESTS_CORE_SMALL_CASES_H_
#define CORNERCUT_TESTS_CORE_SMALL_CASES_H_

#include <cstdint>
#include <functional>
#include <random>
#include <span>
#include <vector>

#include "cornercut/core.h"
#include "tests/core/owned_corner.h"

namespace cornercut::core {

using Exact = long double;
using Random = std::mt19937_64;

enum class Kind : uint8_t {
  kMaxCut,
  kMultilinear,
  kSubmodularPolynomial,
  kDOptimal,
  kOracle,
  kFacilityLocation,
  kCoverage,
  kEntropy
};

inline constexpr Kind kAllKinds[] = {
    Kind::kMaxCut,   Kind::kMultilinear, Kind::kSubmodularPolynomial,
    Kind::kDOptimal, Kind::kOracle,      Kind::kFacilityLocation,
    Kind::kCoverage, Kind::kEntropy};

// Uniform in [low, high], with 30 bits, so that short sums are exact and products are not.
double Draw(Random& random, double low, double high);

// The binary point whose ones are the bits of `set`.
std::vector<uint8_t> BinaryPoint(uint32_t set, int32_t size);

struct SmallFunction {
  int32_t size = 0;
  // Of the function's values.
  double scale = 1;
  FunctionPtr function;
  // f, by set.
  std::vector<Exact> values;
  // For polynomials: the merged coefficients, by set.
  std::vector<Exact> terms;
};

// Its input has loops, repeats, zeros and dependent columns.
SmallFunction MakeSmallFunction(Kind kind, int32_t size, double scale, Random& random);

// Variable j owns counts[j] of the columns.
SmallFunction MakeSmallDesign(int32_t dimension, double regularization,
                              const std::vector<double>& columns,
                              const std::vector<int32_t>& counts);

// The free set around x0, as one facet for every order of the variables.
class ReferenceEnvelope {
 public:
  ReferenceEnvelope(const SmallFunction& function, std::span<const double> x0);

  // G(x).
  Exact At(std::span<const Exact> x) const;
  // The coefficient of a ray, negative if it never leaves.
  Exact Root(std::span<const double> apex, std::span<const Exact> ray) const;

 private:
  Exact constant_;
  std::vector<std::vector<Exact>> facets_;
};

// x0 with ties, with all entries equal or nearly so, or outside the cube.
std::vector<double> DrawApex(int32_t size, Random& random);

// Ray j of the corner, with an entry for every coordinate.
std::vector<Exact> DenseRay(const OwnedCorner& corner, int32_t j);

// Calls `test` with each vector target that this processor runs in force.
void ForEachVectorTarget(const std::function<void(const char* name)>& test);

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_CORE_SMALL_CASES_H_
