// The ways to permute some vectors, and to negate some, that keep all their products and their
// colours. It singles out one vector after another, as Plesken and Souvignier do for lattices.

#ifndef CORNERCUT_CORE_BOUNDS_FACTORISATION_AUTOMORPHISMS_H_
#define CORNERCUT_CORE_BOUNDS_FACTORISATION_AUTOMORPHISMS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/base/work.h"
#include "core/model/expression.h"

namespace cornercut::core {

// Each vector's image, as a literal that is negated if the image is.
using SignedPermutation = std::vector<Literal>;

struct ProductPattern {
  const int32_t* operator[](size_t i) const { return names.data() + i * size; }

  size_t size = 0;
  // Equal products have equal names, and opposite ones have opposite names.
  std::vector<int32_t> names;
};

struct Automorphisms {
  // None only negates.
  std::vector<SignedPermutation> generators;
  // For each vector, the first in its orbit.
  std::vector<int32_t> orbits;
  // Otherwise the work ran out, and these are of a subgroup.
  bool complete = true;
};

// Tells vectors apart by their products with the `pivots`, a set that every automorphism keeps.
void RefineColours(const ProductPattern& pattern, std::span<const int32_t> pivots,
                   std::span<uint64_t> colours, Meter& meter);

uint64_t MixColour(uint64_t colour, int64_t value);

Automorphisms FindAutomorphisms(const ProductPattern& pattern, std::span<const uint64_t> colours,
                                Work budget, Meter& meter);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_FACTORISATION_AUTOMORPHISMS_H_
