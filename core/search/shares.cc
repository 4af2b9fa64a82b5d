// Splits a search into shares that can go on apart, and puts them together again.

#include <algorithm>
#include <functional>
#include <iterator>
#include <numeric>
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

// Those with the best bounds are likely to hold the most work. The rest keep their order.
void LendBest(size_t count, uint32_t loan, TreeState& tree) {
  std::vector<size_t> order(tree.open.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t k) { return tree.open[k].bound; });
  for (size_t k = 0; k < count; ++k) tree.open[order[k]].loan = loan;
  MoveNodes(tree.open, tree.lent, [](const OpenNode& node) { return node.loan != 0; });
}

Account Inherit(const Account& account) { return {account.spent, account.steps, account.spent}; }

// Adds the share's new work. Returns the factor that scales the share's other counts to match.
double AddWork(const Account& share, Account& account) {
  account.spent += std::max(share.spent - share.inherited, 0.0);
  const double scale = share.spent > 0 ? std::min(account.spent / share.spent, 1e6) : 1;
  const double steps = std::min(scale * static_cast<double>(share.steps), 1e15);
  account.steps = std::max(account.steps, static_cast<int64_t>(steps));
  return scale;
}

TreeState LendTree(size_t count, uint32_t loan, const ObjectiveValues& values, TreeState& tree) {
  TreeState share;
  share.account = Inherit(tree.account);
  share.improving = tree.improving;
  share.nodes = tree.nodes;
  share.failures = tree.failures;
  share.root_done = tree.root_done;
  share.work_left = tree.work_left;
  share.absent = count == 0;
  LendBest(count, loan, tree);
  std::vector<OpenNode> lent(tree.lent.end() - count, tree.lent.end());
  tree.lent.resize(tree.lent.size() - count);
  share.elsewhere = std::max(tree.elsewhere, tree.OwnBound(values));
  for (OpenNode& node : lent) {
    share.open.emplace_back(node).loan = 0;
    node.warm_start = nullptr;
    node.paused = false;
    tree.lent.push_back(std::move(node));
  }
  return share;
}

void MergeTree(const TreeState& share, uint32_t loan, bool renew, TreeState& tree) {
  if (std::erase_if(tree.lent, [&](const OpenNode& node) { return node.loan == loan; }) == 0)
    return;
  for (const OpenNode& node : share.open)
    (renew ? tree.lent : tree.open).emplace_back(node).loan = renew ? loan : 0;
  for (const OpenNode& node : share.lent) tree.open.emplace_back(node).loan = 0;
  tree.closed = std::max(tree.closed, share.closed);
  const double scale = AddWork(share.account, tree.account);
  tree.improving = std::max(tree.improving, scale * share.improving);
  const double nodes = std::min(scale * static_cast<double>(share.nodes), 1e15);
  tree.nodes = std::max(tree.nodes, static_cast<int64_t>(nodes));
  tree.root_done |= share.root_done;
  if (!share.split) tree.work_left = share.work_left;
}

}  // namespace

SearchState SearchState::Lend(size_t shares, const std::vector<bool>& wanted,
                              std::span<const int32_t> split, const PreparedModel& model) {
  SearchState share(model);
  share.part_gap = part_gap;
  share.loan = ++loans_made;
  for (size_t index = 0; index < parts.size(); ++index) {
    PartState& part = parts[index];
    PartState& lent = share.parts[index];
    lent.best = part.best;
    lent.best_value = part.best_value;
    for (size_t k = 0; k < part.heuristics.size(); ++k) {
      const HeuristicState& heuristic = part.heuristics[k];
      lent.heuristics[k] = {Inherit(heuristic.account), heuristic.fruitful, nullptr};
    }
    const ObjectiveValues& values = model.parts()[index]->program.values;
    for (size_t k = 0; k < part.trees.size(); ++k) {
      const bool is_split = split[index] == static_cast<int32_t>(k);
      const size_t open = wanted[index] ? part.trees[k].open.size() : 0;
      const size_t count = is_split ? (open + shares - 1) / shares : open;
      lent.trees[k] = LendTree(count, share.loan, values, part.trees[k]);
      lent.trees[k].split = is_split;
    }
  }
  return share;
}

void SearchState::Cede(size_t nodes) {
  for (PartState& part : parts) {
    for (TreeState& tree : part.trees) {
      if (tree.split) LendBest(std::min(nodes, tree.open.size() / 2), loan, tree);
    }
  }
}

void SearchState::Settle(const PreparedModel& model) {
  for (size_t index = 0; index < parts.size(); ++index) {
    const ObjectiveValues& values = model.parts()[index]->program.values;
    for (TreeState& tree : parts[index].trees) {
      for (const OpenNode& node : std::exchange(tree.lent, {}))
        tree.elsewhere = std::max(tree.elsewhere, values.Sharpen(node.bound));
      tree.account = Inherit(tree.account);
    }
    for (HeuristicState& heuristic : parts[index].heuristics)
      heuristic.account = Inherit(heuristic.account);
  }
}

void SearchState::Merge(const SearchState& share, bool renew) {
  for (size_t index = 0; index < parts.size(); ++index) {
    PartState& part = parts[index];
    const PartState& lent = share.parts[index];
    const bool better = lent.best_value > part.best_value;
    if (better) {
      part.best = lent.best;
      part.best_value = lent.best_value;
    }
    for (size_t k = 0; k < part.heuristics.size(); ++k) {
      HeuristicState& heuristic = part.heuristics[k];
      AddWork(lent.heuristics[k].account, heuristic.account);
      if (better && lent.heuristics[k].fruitful > lent.heuristics[k].account.inherited)
        heuristic.fruitful = heuristic.account.spent;
    }
    for (size_t k = 0; k < part.trees.size(); ++k)
      MergeTree(lent.trees[k], share.loan, renew, part.trees[k]);
  }
}

void SearchState::Recall(std::span<const uint32_t> kept) {
  const auto is_lost = [&](const OpenNode& node) {
    return std::ranges::count(kept, node.loan) == 0;
  };
  for (PartState& part : parts) {
    for (TreeState& tree : part.trees) {
      MoveNodes(tree.lent, tree.open, is_lost);
      for (OpenNode& node : tree.open) node.loan = 0;
    }
  }
}

}  // namespace cornercut::core
