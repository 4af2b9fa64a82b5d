// Vector kernels that compare the entries of an array.

#ifndef CORNERCUT_CORE_KERNELS_SCAN_H_
#define CORNERCUT_CORE_KERNELS_SCAN_H_

#include <cstddef>
#include <cstdint>
#include <span>

namespace cornercut::core {

// Each returns the length of a prefix that keeps a rule. It ends less than a
// vector short of the first entry that does not, or of the end.

// The magnitude is at most `limit`.
size_t SkipBounded(std::span<const double> values, double limit);
// The index is in [0, last].
size_t SkipInRange(std::span<const int32_t> indices, int32_t last);
// The next entry is no smaller.
size_t SkipRising(std::span<const int32_t> values);

// Like SortDescending, in quadratic time but with no branch. `values` is
// aligned, padded, and free of NaN.
void OrderByCounting(const double* values, std::span<int32_t> order);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_SCAN_H_
