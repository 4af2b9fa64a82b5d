#include "client/cli/generate/random.h"

#include <algorithm>
#include <cmath>

#include "absl/container/flat_hash_set.h"

namespace cornercut::cli {

uint64_t Random::Below(uint64_t count) {
  const uint64_t biased = -count % count;
  uint64_t value = engine_();
  while (value < biased) value = engine_();
  return value % count;
}

int64_t Random::Nonzero(int64_t least, int64_t most) {
  if (least == most) return least;
  int64_t value = 0;
  while (value == 0) value = least + static_cast<int64_t>(Below(most - least + 1));
  return value;
}

// The ratio of uniforms. The logarithm, which libraries round differently, only
// accepts or rejects a value.
double Random::Normal() {
  const auto uniform = [this] { return static_cast<double>((engine_() >> 11) + 1) * 0x1p-53; };
  while (true) {
    const double u = uniform();
    const double value = 1.7156 * (uniform() - 0.5) / u;
    if (value * value <= -4 * std::log(u)) return value;
  }
}

int64_t CountEdges(int32_t vertices, double density) {
  return std::llround(density * vertices * (vertices - 1) / 2);
}

// Floyd's sampling of the pairs' ranks, in time that follows the edges.
std::vector<VertexPair> RandomEdges(int32_t vertices, double density, Random& random) {
  const int64_t pairs = int64_t{vertices} * (vertices - 1) / 2;
  absl::flat_hash_set<int64_t> chosen;
  for (int64_t last = pairs - CountEdges(vertices, density); last < pairs; ++last) {
    if (!chosen.insert(random.Below(last + 1)).second) chosen.insert(last);
  }
  std::vector<int64_t> ranks(chosen.begin(), chosen.end());
  std::ranges::sort(ranks);
  std::vector<VertexPair> edges;
  edges.reserve(ranks.size());
  int32_t tail = 0;
  int64_t first_rank = 0;
  for (const int64_t rank : ranks) {
    while (rank - first_rank >= vertices - 1 - tail) first_rank += vertices - 1 - tail++;
    edges.push_back({tail, static_cast<int32_t>(tail + 1 + rank - first_rank)});
  }
  return edges;
}

}  // namespace cornercut::cli
