// Branch and bound by one method, as a worker. It takes the node with the best bound, so that
// the bound moves. Once it has many open nodes it goes depth first, so that they stay within
// memory and can travel with every request.

#ifndef CORNERCUT_CORE_SEARCH_TREE_H_
#define CORNERCUT_CORE_SEARCH_TREE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/search/worker.h"

namespace cornercut::core {

class Tree : public Worker {
 public:
  struct Options {
    // Every node has these fixings, which are propagated.
    std::span<const Fixing> root;
    Finder::Options finder;
    // The first node gets all the work that improves its bound.
    bool thorough_root = true;
    bool no_branching = false;
    // A step ends as soon as it has a better solution.
    bool until_solution = false;
    // For each thread's bounder, and for the open nodes.
    size_t bounder_bytes = 0;
    size_t node_bytes = 0;
    // This many trees' open nodes travel together.
    size_t trees = 1;
  };

  // The first three must outlive it.
  Tree(const PreparedPart& part, const Method& method, TreeState& state, const Options& options);

  bool ready() const override;
  Outlook outlook(const Situation& situation) const override;
  std::unique_ptr<Step> Begin(const Situation& situation) override;

  // Closes the nodes that the cutoff allows, and brings the bound and the forecast up to date.
  void Review(double cutoff);

  const Method& method() const { return method_; }
  const TreeState& state() const { return state_; }
  // As of the last review. It is sharpened.
  double bound() const { return bound_; }
  bool exhausted() const { return state_.exhausted() && running_.empty(); }
  // No step is running, here or in a share, and none can begin.
  bool idle() const { return !ready() && running_.empty() && state_.lent.empty(); }
  // A paused visit holds more memory than the open nodes may.
  bool overdrawn() const { return bytes_ > options_.node_bytes; }

  // What the first node gave, if it was finished here.
  struct RootResult {
    WarmStartPtr warm_start;
    std::optional<int32_t> branch_variable;
  };
  const RootResult& root_result() const { return root_result_; }

 private:
  class Dive;

  Work StepBudget() const;
  Work WorkLeft(const Situation& situation) const;
  bool IsFull() const;

  const PreparedPart& part_;
  const Method& method_;
  const MethodCost cost_;
  TreeState& state_;
  const Options options_;
  // The bounds of the nodes that running steps have taken.
  std::vector<double> running_;
  double cutoff_ = -kInfinite;
  double bound_ = kInfinite;
  // Of the open nodes.
  size_t bytes_ = 0;
  size_t decisions_ = 0;
  bool changed_ = true;
  RootResult root_result_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_TREE_H_
