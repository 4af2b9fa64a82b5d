// Seeded functions and corners that are too large to enumerate.

#ifndef CORNERCUT_TESTS_CORE_LARGE_CASES_H_
#define CORNERCUT_TESTS_CORE_LARGE_CASES_H_

#include <cstdint>

#include "cornercut/core.h"
#include "tests/core/owned_corner.h"

namespace cornercut::core {

struct GraphCaseShape {
  int32_t vertices = 0;
  int32_t edges = 0;
  int32_t rays = 0;
  // Each ray also moves t.
  int32_t entries_per_ray = 0;
};

struct LargeCase {
  FunctionPtr function;
  // Its apex is in general position, well inside the free set.
  OwnedCorner corner;
};

// Max cut, with one weight in five negative.
LargeCase MakeGraphCase(const GraphCaseShape& shape);

// Terms of two to nine variables, and rays of two entries and t.
LargeCase MakePolynomialCase(int32_t num_variables, int32_t num_terms, int32_t num_rays);

// A Gaussian design.
LargeCase MakeDesignCase(int32_t num_variables, int32_t dimension, int32_t num_rays);

}  // namespace cornercut::core

#endif  // CORNERCUT_TESTS_CORE_LARGE_CASES_H_
