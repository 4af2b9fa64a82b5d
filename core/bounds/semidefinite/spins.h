// The variables as signs: s = (1, 2x - 1). At a node, the fixed ones have merged into entry 0, and
// tied ones into their leader's entry.

#ifndef CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SPINS_H_
#define CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SPINS_H_

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/bounds/method.h"

namespace cornercut::core {

// Entry i of s as 2 * i, or its negative as 2 * i + 1. Apart from any node, variable j is entry
// j + 1.
using Spin = int32_t;
constexpr double SignOf(Spin spin) { return (spin & 1) != 0 ? -1 : 1; }
constexpr Spin SpinOf(Literal literal) { return literal + 2; }
using SpinPair = std::pair<Spin, Spin>;

class NodeSpins {
 public:
  void Reset(const Visit& visit);

  // Of the node's s.
  size_t size() const { return origins_.size(); }
  // For each entry, the one apart from any node that it stands for. They increase.
  const std::vector<int32_t>& origins() const { return origins_; }
  // From a spin apart from any node to this node's, and back.
  Spin Enter(Spin spin) const { return spins_[spin >> 1] ^ (spin & 1); }
  Spin Leave(Spin spin) const { return 2 * origins_[spin >> 1] + (spin & 1); }

  // The point that has s_i = 1 where lean(i) is positive.
  std::vector<uint8_t> PointOf(absl::FunctionRef<float(size_t)> lean) const;
  // On s_i s_j, for i > j.
  void Branch(size_t i, size_t j, bool alike_first, Verdict& verdict) const;
  // That the two are equal. The first is of the later entry.
  void Imply(SpinPair pair, Verdict& verdict) const;

 private:
  std::vector<Spin> spins_;
  std::vector<int32_t> origins_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_BOUNDS_SEMIDEFINITE_SPINS_H_
