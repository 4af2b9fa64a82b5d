#include "core/bounds/elimination/ordering.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <utility>

namespace cornercut::core {
namespace {

using Neighbors = std::vector<std::vector<int32_t>>;

constexpr double kTooWide = std::numeric_limits<double>::infinity();
// Least fill keeps the graph as a matrix of bits.
constexpr int32_t kMostVariablesForLeastFill = 2048;

void SortAndMerge(std::vector<int32_t>& list) {
  std::ranges::sort(list);
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

Neighbors JoinCliques(int32_t count, const std::vector<std::vector<int32_t>>& cliques) {
  Neighbors neighbors(count);
  std::vector<size_t> merged_sizes(count, 32);
  for (const std::vector<int32_t>& clique : cliques) {
    for (const int32_t variable : clique) {
      std::vector<int32_t>& list = neighbors[variable];
      // Of a clique that is too wide, a part shows that it is.
      const size_t taken = std::min<size_t>(clique.size(), kWidestTable + 2);
      for (size_t k = 0; k < taken; ++k) {
        if (clique[k] != variable) list.push_back(clique[k]);
      }
      if (list.size() < 4 * merged_sizes[variable]) continue;
      SortAndMerge(list);
      merged_sizes[variable] = std::max<size_t>(list.size(), 32);
    }
  }
  for (std::vector<int32_t>& list : neighbors) SortAndMerge(list);
  return neighbors;
}

Ordering Measure(const Neighbors& neighbors, std::vector<int32_t> order) {
  std::vector<int32_t> ranks(order.size());
  for (int32_t rank = 0; rank < std::ssize(order); ++rank) ranks[order[rank]] = rank;
  Neighbors passed_on(order.size());
  double work = 0;
  for (int32_t rank = 0; rank < std::ssize(order); ++rank) {
    std::vector<int32_t> later = std::move(passed_on[rank]);
    for (const int32_t other : neighbors[order[rank]]) {
      if (ranks[other] > rank) later.push_back(ranks[other]);
    }
    SortAndMerge(later);
    if (std::ssize(later) >= kWidestTable) return {std::move(order), kTooWide};
    work += std::ldexp(2.0, static_cast<int>(later.size()));
    if (later.empty()) continue;
    passed_on[later[0]].insert(passed_on[later[0]].end(), later.begin() + 1, later.end());
  }
  return {std::move(order), work};
}

// Each component from `first`, or from its lowest variable.
std::vector<int32_t> BreadthFirst(const Neighbors& neighbors, int32_t first) {
  std::vector<int32_t> order;
  std::vector<bool> seen(neighbors.size());
  const auto visit = [&](int32_t variable) {
    if (!seen[variable]) order.push_back(variable);
    seen[variable] = true;
  };
  visit(first);
  for (size_t next = 0, unseen = 0; next < neighbors.size(); ++next) {
    while (next == order.size()) visit(static_cast<int32_t>(unseen++));
    for (const int32_t other : neighbors[order[next]]) visit(other);
  }
  return order;
}

class FillGraph {
 public:
  explicit FillGraph(const Neighbors& neighbors)
      : lists_(neighbors), words_((neighbors.size() + 63) / 64), bits_(neighbors.size() * words_) {
    for (size_t a = 0; a < lists_.size(); ++a) {
      for (const int32_t b : lists_[a]) Word(a, b) |= Bit(b);
    }
  }

  const std::vector<int32_t>& neighbors(int32_t variable) const { return lists_[variable]; }

  // The pairs of neighbors that are not joined. Too wide a variable counts as worse.
  int64_t Fill(int32_t variable) {
    const std::vector<int32_t>& list = lists_[variable];
    if (std::ssize(list) >= kWidestTable) return kWidestTable * std::ssize(list);
    int64_t missing = 0;
    for (size_t p = 1; p < list.size(); ++p) {
      for (size_t q = 0; q < p; ++q)
        missing += (Word(list[p], list[q]) & Bit(list[q])) == 0 ? 1 : 0;
    }
    return missing;
  }

  // Once a variable is too wide the order no longer matters much, and fill is left out.
  void Eliminate(int32_t variable) {
    const std::vector<int32_t> list = std::exchange(lists_[variable], {});
    for (const int32_t a : list) {
      std::erase(lists_[a], variable);
      if (std::ssize(list) >= kWidestTable) continue;
      for (const int32_t b : list) {
        if (a == b || (Word(a, b) & Bit(b)) != 0) continue;
        Word(a, b) |= Bit(b);
        lists_[a].push_back(b);
      }
    }
  }

 private:
  static uint64_t Bit(int32_t b) { return uint64_t{1} << b % 64; }
  uint64_t& Word(size_t a, int32_t b) { return bits_[a * words_ + b / 64]; }

  Neighbors lists_;
  size_t words_;
  std::vector<uint64_t> bits_;
};

std::vector<int32_t> LeastFill(const Neighbors& neighbors, std::minstd_rand& random) {
  const auto count = static_cast<int32_t>(neighbors.size());
  FillGraph graph(neighbors);
  constexpr int64_t kGone = std::numeric_limits<int64_t>::max();
  std::vector<int64_t> keys(count);
  const auto rate = [&](int32_t variable) {
    if (keys[variable] == kGone) return;
    keys[variable] =
        graph.Fill(variable) << 32 | std::ssize(graph.neighbors(variable)) << 16 | random() % 1024;
  };
  for (int32_t variable = 0; variable < count; ++variable) rate(variable);
  std::vector<int32_t> order;
  while (std::ssize(order) < count) {
    const auto variable = static_cast<int32_t>(std::ranges::min_element(keys) - keys.begin());
    order.push_back(variable);
    keys[variable] = kGone;
    std::vector<int32_t> touched = graph.neighbors(variable);
    if (std::ssize(touched) >= kWidestTable) break;
    graph.Eliminate(variable);
    for (size_t k = touched.size(); k-- > 0;) {
      const std::vector<int32_t>& further = graph.neighbors(touched[k]);
      touched.insert(touched.end(), further.begin(), further.end());
    }
    SortAndMerge(touched);
    for (const int32_t other : touched) rate(other);
  }
  for (int32_t variable = 0; variable < count; ++variable) {
    if (keys[variable] != kGone) order.push_back(variable);
  }
  return order;
}

}  // namespace

Ordering FindOrdering(int32_t num_variables, const std::vector<std::vector<int32_t>>& cliques,
                      const Control& control) {
  const Neighbors neighbors = JoinCliques(num_variables, cliques);
  std::vector<int32_t> given(num_variables);
  std::iota(given.begin(), given.end(), 0);
  Ordering best = Measure(neighbors, std::move(given));
  const auto consider = [&](std::vector<int32_t> order) {
    Ordering ordering = Measure(neighbors, std::move(order));
    if (ordering.work < best.work) best = std::move(ordering);
  };
  // A better order is worth seeking only while the tables cost more than seeking does.
  const auto worth_more = [&](double factor) {
    return best.work > factor * 4096 * num_variables && !control.ShouldStop();
  };
  if (!worth_more(0.1)) return best;
  consider(BreadthFirst(neighbors, BreadthFirst(neighbors, 0).back()));
  if (num_variables > kMostVariablesForLeastFill) return best;
  std::minstd_rand random(1);
  consider(LeastFill(neighbors, random));
  for (double tries = 2; tries <= 8 && worth_more(16 * tries) && best.work < 0x1p36; ++tries) {
    consider(LeastFill(neighbors, random));
  }
  return best;
}

}  // namespace cornercut::core
