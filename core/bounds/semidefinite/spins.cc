#include "core/bounds/semidefinite/spins.h"

namespace cornercut::core {

void NodeSpins::Reset(const Visit& visit) {
  spins_ = {0};
  origins_ = {0};
  for (int32_t j = 0; j < std::ssize(visit.fixings); ++j) {
    if (visit.fixings[j] != Fixing::kFree) {
      spins_.push_back(visit.fixings[j] == Fixing::kZero ? 1 : 0);
    } else if (!visit.leaders.empty() && VariableOf(visit.leaders[j]) != j) {
      spins_.push_back(Enter(SpinOf(visit.leaders[j])));
    } else {
      spins_.push_back(2 * static_cast<Spin>(origins_.size()));
      origins_.push_back(j + 1);
    }
  }
}

std::vector<uint8_t> NodeSpins::PointOf(absl::FunctionRef<float(size_t)> lean) const {
  std::vector<uint8_t> point;
  point.reserve(spins_.size());
  for (const Spin spin : std::span(spins_).subspan(1))
    point.push_back((spin <= 1 || lean(spin >> 1) > 0) == (SignOf(spin) > 0) ? 1 : 0);
  return point;
}

void NodeSpins::Branch(size_t i, size_t j, bool alike_first, Verdict& verdict) const {
  if (j == 0) return verdict.BranchOn(origins_[i] - 1, alike_first);
  verdict.BranchOn(
      LiteralTie{LiteralOf(origins_[i] - 1), LiteralOf(origins_[j] - 1, !alike_first)});
}

void NodeSpins::Imply(SpinPair pair, Verdict& verdict) const {
  const auto literal = [&](Spin spin) { return Leave(spin) - SpinOf(0); };
  if (pair.second <= 1) return verdict.implied.push_back(literal(pair.first) ^ pair.second);
  verdict.implied_ties.push_back({literal(pair.first), literal(pair.second)});
}

}  // namespace cornercut::core
