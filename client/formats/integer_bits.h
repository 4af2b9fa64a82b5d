// Writes the small integers that occur in products as sums of binary variables.

#ifndef CORNERCUT_CLIENT_FORMATS_INTEGER_BITS_H_
#define CORNERCUT_CLIENT_FORMATS_INTEGER_BITS_H_

#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/formats/problem.h"

namespace cornercut::formats {

// An integer in a product may take so many values, and a term may have so many such factors.
inline constexpr int kMostIntegerValues = 1024;
inline constexpr int kMostIntegerFactors = 8;

class IntegerBits {
 public:
  // Adds hidden variables for the bits of a bounded integer, and a last constraint that links them.
  void Add(int32_t integer, Problem& problem);

  bool empty() const { return sums_.empty(); }
  // How many terms Expand makes of it. Infinite if it has too many integer factors.
  double CountTerms(const Term& term) const;
  // Replaces the integers in each product, in which a power is a repeated variable. Returns false
  // if a whole coefficient would lose digits.
  bool Expand(std::vector<Term>& terms) const;

 private:
  // What each integer equals.
  absl::flat_hash_map<int32_t, std::vector<Term>> sums_;
};

}  // namespace cornercut::formats

#endif  // CORNERCUT_CLIENT_FORMATS_INTEGER_BITS_H_
