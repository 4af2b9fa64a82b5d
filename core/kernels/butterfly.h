// Maximises a table of 16-bit values over one of its binary variables, in place.

#ifndef CORNERCUT_CORE_KERNELS_BUTTERFLY_H_
#define CORNERCUT_CORE_KERNELS_BUTTERFLY_H_

#include <cstddef>
#include <cstdint>

namespace cornercut::core {

// Tables have a power of two of entries, at least this many.
inline constexpr size_t kSmallestButterfly = 64;

// Entry i of the result is max(T[i with the bit at 0], T[i with the bit at 1] + gain(i)) - shift.
// The gain is `constant` plus slopes[k] for each bit k that is set in i. No sum may overflow.
struct Butterfly {
  int bits = 0;
  int bit = 0;
  int16_t constant = 0;
  int16_t shift = 0;
  const int16_t* slopes = nullptr;
};

// Unless it is null, `second_wins` gets a bit for each entry.
void MaximizeOverBit(const Butterfly& butterfly, int16_t* table, uint64_t* second_wins);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_KERNELS_BUTTERFLY_H_
