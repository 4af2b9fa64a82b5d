#include "core/search/dealer.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

namespace cornercut::core {
namespace {

// A tree is split once it has had this part of all trees' work, or they have had this much.
constexpr double kClearLead = 0.6;
constexpr Work kLongestContest = 5 * kSecond;

size_t Total(const std::vector<size_t>& counts) {
  return std::accumulate(counts.begin(), counts.end(), size_t{0});
}

bool HasLoans(const SearchState& state) {
  return std::ranges::any_of(state.parts, [](const PartState& part) {
    return std::ranges::any_of(part.trees,
                               [](const TreeState& tree) { return !tree.lent.empty(); });
  });
}

}  // namespace

std::vector<int32_t> Dealer::TreesToSplit() const {
  std::vector<int32_t> leaders = Leaders(model_, state_, options_);
  for (size_t index = 0; index < leaders.size(); ++index) {
    if (leaders[index] < 0) continue;
    const std::vector<TreeState>& trees = state_.parts[index].trees;
    const TreeState& leader = trees[leaders[index]];
    Work all = 0;
    for (const TreeState& tree : trees) all += tree.account.spent;
    if (!leader.root_done || (leader.account.spent < kClearLead * all && all < kLongestContest))
      leaders[index] = -1;
  }
  return leaders;
}

std::vector<size_t> Dealer::CountOpenNodes(const SearchState& state) const {
  const std::vector<int32_t> split = TreesToSplit();
  std::vector<size_t> counts(split.size());
  for (size_t index = 0; index < split.size(); ++index) {
    const std::vector<TreeState>& trees = state.parts[index].trees;
    if (split[index] < 0) {
      counts[index] = std::ranges::any_of(trees, [](auto& tree) { return !tree.open.empty(); });
    } else if (state.loan == 0 || trees[split[index]].split) {
      counts[index] = trees[split[index]].open.size();
    }
  }
  return counts;
}

bool Dealer::MayGoOn(const SearchState& share) const {
  for (size_t index = 0; index < share.parts.size(); ++index) {
    if (share.parts[index].best_value < state_.parts[index].best_value) return false;
  }
  return shares_.size() < sharing_.wanted && Total(CountOpenNodes(share)) > 0;
}

void Dealer::TakeBack() {
  for (const std::string_view bytes : sharing_.returned) TakeBack(bytes);
  // With every worker idle, no other share can come back.
  if (sharing_.wanted >= sharing_.workers) state_.Recall(renewed_);
}

void Dealer::TakeBack(std::string_view bytes) {
  ByteReader in(bytes);
  BoundHistory history = BoundHistory::Read(in);
  std::optional<SearchState> share = SearchState::Parse(in.rest(), model_);
  if (!in.ok() || !share.has_value() || share->loan == 0) return;
  const double seconds = history.server_seconds - history.counted_seconds;
  history_.server_seconds = std::clamp(history_.server_seconds + seconds, 0.0, 1e9);
  // A share that has had no slice still lists the nodes that it ceded.
  const bool worked = seconds > 0;
  if (!worked) {
    share->Cede(history.ceded);
    share->Settle(model_);
  }
  const bool renew = worked && history.seconds_left > 0 && MayGoOn(*share);
  if (renew) {
    // A few nodes in reserve spare the next idle worker a wait.
    const size_t needed = sharing_.wanted - shares_.size() - 1 + (sharing_.workers + 3) / 4;
    history.ceded = needed - std::min(needed, Total(CountOpenNodes(state_)));
    history.counted_seconds = history.server_seconds;
    share->Cede(history.ceded);
    shares_.push_back(history.Before(in.rest()));
    renewed_.push_back(share->loan);
  }
  state_.Merge(*share, renew);
}

std::vector<std::string> Dealer::Deal(const std::vector<bool>& open_parts) {
  BoundHistory history = history_;
  history.server_seconds /= static_cast<double>(sharing_.workers);
  history.counted_seconds = history.server_seconds;
  while (shares_.size() < sharing_.wanted && !options_.no_branching) {
    const std::vector<size_t> counts = CountOpenNodes(state_);
    std::vector<bool> wanted(counts.size());
    size_t most = 0;
    for (size_t index = 0; index < counts.size(); ++index) {
      wanted[index] = open_parts[index] && counts[index] > 0;
      if (wanted[index]) most = std::max(most, counts[index]);
    }
    // A search that has not branched goes on whole, with its warm starts.
    if (most < (HasLoans(state_) ? 1 : 2)) break;
    shares_.push_back(history.Before(
        state_.Lend(2 * sharing_.workers, wanted, TreesToSplit(), model_).Serialize()));
  }
  return std::move(shares_);
}

}  // namespace cornercut::core
