// Keeps many workers busy on one search: takes back their shares, and deals out new ones.
//
// A node that moves loses its warm start. So a share goes back to its worker as it came, which lets
// that server find it in its cache, and only cedes its few best nodes when others need work.

#ifndef CORNERCUT_CORE_SEARCH_DEALER_H_
#define CORNERCUT_CORE_SEARCH_DEALER_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/search/pacing.h"
#include "core/search/search.h"

namespace cornercut::core {

class Dealer {
 public:
  // The references must outlive this. `history` and `state` are those of the whole search.
  Dealer(const PreparedModel& model, const SearchOptions& options, const Sharing& sharing,
         BoundHistory& history, SearchState& state)
      : model_(model), options_(options), sharing_(sharing), history_(history), state_(state) {}

  void TakeBack();
  // The shares that go on come first. `open_parts` says which parts are not finished.
  std::vector<std::string> Deal(const std::vector<bool>& open_parts);

 private:
  void TakeBack(std::string_view bytes);
  bool MayGoOn(const SearchState& share) const;
  // For each part, the tree to be split, or -1 while no method has clearly won most of the work.
  std::vector<int32_t> TreesToSplit() const;
  // For each part, the open nodes of that tree, or else 1 if any tree has some.
  std::vector<size_t> CountOpenNodes(const SearchState& state) const;

  const PreparedModel& model_;
  const SearchOptions& options_;
  const Sharing& sharing_;
  BoundHistory& history_;
  SearchState& state_;
  std::vector<std::string> shares_;
  std::vector<uint32_t> renewed_;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_DEALER_H_
