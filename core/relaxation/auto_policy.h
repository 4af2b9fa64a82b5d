// FAMILY_AUTO: which families run in a round, and when to stop asking.
//
// The cuts that need only the point are sparse and strong, so they go first.
// Intersection cuts are dense. They run when the others have nothing left, and
// only for as long as they move the bound.

#ifndef CORNERCUT_CORE_RELAXATION_AUTO_POLICY_H_
#define CORNERCUT_CORE_RELAXATION_AUTO_POLICY_H_

#include <vector>

#include "core/relaxation/memory.h"
#include "core/relaxation/relaxation.h"

namespace cornercut::core {

class AutoPolicy {
 public:
  // Books what the previous round gained. The arguments must outlive this.
  AutoPolicy(const Relaxation& relaxation, Memory& memory);

  // Whether the node has had all the cuts that are likely to pay.
  bool backed_off() const { return backed_off_; }

  // Whether the bound has stood still for so long that even a family that was
  // asked for by name should stop.
  bool stalled() const;

  // The families to try, in groups. A group runs only if those before it found
  // too few rows.
  std::vector<std::vector<Family>> Plan() const;

  // Books this round's rows, and says what the client should do next.
  Advice Conclude(int point_rows, int intersection_rows);

 private:
  void EnterNode();
  void BookRound();
  bool RoundWasWeak(double gain) const;
  bool WantsIntersectionCuts() const;

  const Relaxation& relaxation_;
  const Progress progress_;
  Memory& memory_;
  History& history_;
  const bool concave_;
  bool backed_off_ = false;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_RELAXATION_AUTO_POLICY_H_
