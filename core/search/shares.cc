// Splits a search into shares that can go on apart, and puts them together again.

#include <algorithm>
#include <functional>
#include <iterator>
#include <utility>

#include "core/search/state.h"

namespace cornercut::core {
namespace {

// Moves the nodes that `chosen` picks to the end of `to`.
template <typename Predicate>
void MoveNodes(std::vector<OpenNode>& from, std::vector<OpenNode>& to, Predicate chosen) {
  const auto moved = std::stable_partition(from.begin(), from.end(), std::not_fn(chosen));
  std::move(moved, from.end(), std::back_inserter(to));
  from.erase(moved, from.end());
}

TreeState LendTree(size_t shares, uint32_t loan, const ObjectiveValues& values, TreeState& tree) {
  TreeState share;
  share.account = tree.account;
  share.inherited = tree.account.spent;
  share.improving = tree.improving;
  share.nodes = tree.nodes;
  share.failures = tree.failures;
  share.root_done = tree.root_done;
  share.work_left = tree.work_left / static_cast<double>(shares);
  // Dealing them out in the order of their bounds gives the shares about equal work.
  std::ranges::stable_sort(tree.open, {}, &OpenNode::bound);
  for (size_t k = shares - 1; k < tree.open.size(); k += shares) {
    OpenNode& node = tree.open[k];
    share.open.push_back(node);
    node = {node.decisions, node.bound, false, node.restarts, loan, nullptr, node.floor};
  }
  std::vector<OpenNode> lent;
  MoveNodes(tree.open, lent, [](const OpenNode& node) { return node.loan != 0; });
  share.elsewhere = std::max(tree.elsewhere, tree.OwnBound(values));
  share.absent = lent.empty();
  std::ranges::move(lent, std::back_inserter(tree.lent));
  tree.forecast = {};
  return share;
}

void MergeTree(const TreeState& share, uint32_t loan, TreeState& tree) {
  if (std::erase_if(tree.lent, [&](const OpenNode& node) { return node.loan == loan; }) == 0)
    return;
  for (const std::vector<OpenNode>* nodes : {&share.open, &share.lent}) {
    for (const OpenNode& node : *nodes) tree.open.emplace_back(node).loan = 0;
  }
  tree.closed = std::max(tree.closed, share.closed);
  tree.account.spent += std::max(share.account.spent - share.inherited, 0.0);
  tree.account.steps = std::max(tree.account.steps, share.account.steps);
  tree.nodes = std::max(tree.nodes, share.nodes);
  tree.root_done |= share.root_done;
  tree.forecast = {};
}

}  // namespace

SearchState SearchState::Lend(size_t shares, const PreparedModel& model) {
  SearchState share(model);
  share.part_gap = part_gap;
  share.loan = ++loans_made;
  for (size_t index = 0; index < parts.size(); ++index) {
    PartState& part = parts[index];
    PartState& lent = share.parts[index];
    lent.best = part.best;
    lent.best_value = part.best_value;
    for (size_t k = 0; k < part.heuristics.size(); ++k)
      lent.heuristics[k] = {part.heuristics[k].account, part.heuristics[k].fruitful, nullptr};
    const ObjectiveValues& values = model.parts()[index]->program.values;
    for (size_t k = 0; k < part.trees.size(); ++k)
      lent.trees[k] = LendTree(shares, share.loan, values, part.trees[k]);
  }
  return share;
}

void SearchState::Merge(const SearchState& share) {
  for (size_t index = 0; index < parts.size(); ++index) {
    PartState& part = parts[index];
    const PartState& lent = share.parts[index];
    if (lent.best_value > part.best_value) {
      part.best = lent.best;
      part.best_value = lent.best_value;
    }
    for (size_t k = 0; k < part.heuristics.size(); ++k) {
      if (lent.heuristics[k].account.spent > part.heuristics[k].account.spent)
        part.heuristics[k] = lent.heuristics[k];
    }
    for (size_t k = 0; k < part.trees.size(); ++k)
      MergeTree(lent.trees[k], share.loan, part.trees[k]);
  }
}

void SearchState::Recall(uint32_t lost) {
  for (PartState& part : parts) {
    for (TreeState& tree : part.trees) {
      MoveNodes(tree.lent, tree.open, [&](const OpenNode& node) { return node.loan == lost; });
      for (OpenNode& node : tree.open) node.loan = 0;
    }
  }
}

}  // namespace cornercut::core
