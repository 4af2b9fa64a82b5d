// Seeded random values that are the same on every platform. The standard fixes
// the output of its engines, but not that of its distributions.

#ifndef CORNERCUT_CLIENT_CLI_GENERATE_RANDOM_H_
#define CORNERCUT_CLIENT_CLI_GENERATE_RANDOM_H_

#include <cstdint>
#include <random>
#include <vector>

namespace cornercut::cli {

class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  // In [0, count).
  uint64_t Below(uint64_t count);
  // In [least, most], and not 0 unless both are.
  int64_t Nonzero(int64_t least, int64_t most);
  double Normal();

 private:
  std::mt19937_64 engine_;
};

struct VertexPair {
  int32_t tail = 0;
  int32_t head = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the ordering's 0 for a pointer.
  auto operator<=>(const VertexPair&) const = default;
};

// The share `density` of all pairs of vertices, rounded.
int64_t CountEdges(int32_t vertices, double density);

// That many distinct pairs, sorted, each with tail < head.
std::vector<VertexPair> RandomEdges(int32_t vertices, double density, Random& random);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_GENERATE_RANDOM_H_
