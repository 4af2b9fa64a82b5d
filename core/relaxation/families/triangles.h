// The odd cycles of three edges, which are all that a dense graph needs.

#ifndef CORNERCUT_CORE_RELAXATION_FAMILIES_TRIANGLES_H_
#define CORNERCUT_CORE_RELAXATION_FAMILIES_TRIANGLES_H_

#include <cstdint>

#include "core/relaxation/families/parity_graph.h"
#include "core/relaxation/round.h"

namespace cornercut::core {

// Scatters ties, which are the rule at the root, evenly over the graph. Unlike a
// library's hash, it is the same in every process.
inline uint32_t Scramble(uint64_t key) {
  key *= 0x9e3779b97f4a7c15;
  return static_cast<uint32_t>(((key ^ key >> 29) * 0xbf58476d1ce4e5b9) >> 32);
}

// Returns how many it submitted: none only if none is violated.
int SubmitTriangles(const ParityGraph& graph, Round& round);

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_FAMILIES_TRIANGLES_H_
