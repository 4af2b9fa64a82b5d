// All that a search has learnt. Its open nodes are a part of the proof, so the engine seals the
// bytes against damage on their way through the client.

#ifndef CORNERCUT_CORE_SEARCH_STATE_H_
#define CORNERCUT_CORE_SEARCH_STATE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/search/decisions.h"
#include "core/search/forecast.h"
#include "core/search/prepared_model.h"

namespace cornercut::core {

struct OpenNode {
  // With its last link, and its warm start in full though a sibling may share it.
  size_t ByteSize() const { return 160 + (warm_start == nullptr ? 0 : warm_start->ByteSize()); }

  Decisions decisions;
  // On the program's objective.
  double bound = kInfinite;
  // Its visit has begun, and goes on from the warm start.
  bool paused = false;
  // How often a paused visit had to start again, since its warm start was on another server.
  uint8_t restarts = 0;
  // Not 0 while another search has it.
  uint32_t loan = 0;
  WarmStartPtr warm_start = {};
  // Its points that are no better than this are left to another node.
  double floor = -kInfinite;
};

// What a worker has cost.
struct Account {
  Work spent = 0;
  int64_t steps = 0;
  // In a share: the part of the work that its lender has counted.
  Work inherited = 0;
};

// One method's search. Every feasible point lies in one of its nodes, or is no better than
// `closed` or `elsewhere`.
struct TreeState {
  // Of this search's own share. It is sharpened, as `closed` and `elsewhere` are.
  double OwnBound(const ObjectiveValues& values) const;
  bool exhausted() const { return open.empty() && lent.empty() && !absent; }

  std::vector<OpenNode> open;
  std::vector<OpenNode> lent;
  double closed = -kInfinite;
  // In a share: a bound on the rest, and whether the share got none of this tree's nodes, or only
  // some of them.
  double elsewhere = -kInfinite;
  bool absent = false;
  bool split = false;

  Account account;
  // The part that went into improving solutions.
  Work improving = 0;
  int64_t nodes = 0;
  // The first node has had all the work that it is worth.
  bool root_done = false;
  // The latest forecast of the work that is left.
  Work work_left = kInfinite;
  Forecast forecast;
  // As a Visit has them.
  std::vector<float> failures;
};

struct HeuristicState {
  Account account;
  // What it had spent when it last found a better solution.
  Work fruitful = 0;
  WarmStartPtr last_step;
};

struct PartState {
  // In the order of the part's methods and heuristics.
  std::vector<TreeState> trees;
  std::vector<HeuristicState> heuristics;
  // The best solution, or null.
  std::shared_ptr<const Point> best;
  double best_value = -kInfinite;
  std::shared_ptr<const Completion> completion;
};

struct SearchState {
  // Of a search that has not begun.
  explicit SearchState(const PreparedModel& model);

  // Nothing, or a harmless state, for anything but the output of Serialize on the same model.
  // Warm starts, failures and the forecasts' past stay behind.
  static std::optional<SearchState> Parse(std::string_view bytes, const PreparedModel& model);
  std::string Serialize() const;
  size_t ByteSize() const;

  // Hands nodes of the `wanted` parts to a search of its own: the best one in `shares` of the tree
  // that `split` names for the part, and the other trees whole. This state keeps them as lent, so
  // it stays a whole proof whatever becomes of the share.
  SearchState Lend(size_t shares, const std::vector<bool>& wanted, std::span<const int32_t> split,
                   const PreparedModel& model);
  // In a share: sets aside up to so many of each split tree's best nodes, for the lender.
  void Cede(size_t nodes);
  // In a share: forgets the nodes and the work that the lender has taken over.
  void Settle(const PreparedModel& model);
  // Takes a share's solutions, and puts its nodes in place of those that it was lent, unless
  // they have come back already. With `renew`, those that it has not ceded stay lent.
  void Merge(const SearchState& share, bool renew = false);
  // Takes back the nodes of all shares but those that are `kept`.
  void Recall(std::span<const uint32_t> kept = {});

  // A model and its unshrunk form have one seal, and this tells their states apart.
  bool shrunk;
  std::vector<PartState> parts;
  // Each part's share of the gap that is allowed, if there are several.
  double part_gap = 0;
  // In a share, its number.
  uint32_t loan = 0;
  uint32_t loans_made = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_STATE_H_
