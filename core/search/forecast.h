// Estimates the work that is left in a search tree.
//
// It takes the subtree of a node whose bound is g above the cutoff to have exp(rate * g) nodes.
// The rate is the one that explains the recent past: the subtrees of the nodes that were open
// then hold just the nodes visited since, and the subtrees of those that are open now. That
// serves a search by best bound, which moves its bound, and one in depth, which closes subtrees.

#ifndef CORNERCUT_CORE_SEARCH_FORECAST_H_
#define CORNERCUT_CORE_SEARCH_FORECAST_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/base/work.h"

namespace cornercut::core {

class Forecast {
 public:
  // Whether enough work has been done for another update to tell something new.
  bool Due(Work spent) const { return spent >= next_update_; }

  // `bounds` are those of the open nodes, and `nodes` and `spent` the tree's totals. Infinite if
  // the past shows no progress, and nothing if there is no past.
  std::optional<Work> Update(std::vector<double> bounds, double cutoff, int64_t nodes, Work spent);

 private:
  struct Moment {
    // Increasing.
    std::vector<double> bounds;
    int64_t nodes = 0;
    Work spent = 0;
  };

  // The recent past starts at the first. The second takes over when the work has doubled.
  Moment earlier_, later_;
  Work first_spent_ = -1;
  Work next_update_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_FORECAST_H_
