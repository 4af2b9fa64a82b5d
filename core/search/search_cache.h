// What searches leave behind on a server: the warm starts that do not travel with their states.
// Losing them costs only time.

#ifndef CORNERCUT_CORE_SEARCH_SEARCH_CACHE_H_
#define CORNERCUT_CORE_SEARCH_SEARCH_CACHE_H_

#include <cstddef>
#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/search/state.h"

namespace cornercut::core {

// Safe to call from any number of threads. The oldest entries make room.
class SearchCache {
 public:
  explicit SearchCache(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Keeps a whole state until the slice that goes on from its `bytes` takes it.
  void Park(const PreparedModel& model, std::string bytes, SearchState state);
  std::optional<SearchState> Take(const PreparedModel& model, std::string_view bytes);

  // The warm starts of first nodes, for the nodes of a solver and for states from elsewhere.
  void Remember(const PreparedModel& model, const Method& method, std::span<const Fixing> fixings,
                WarmStartPtr start);
  // That of the deepest remembered node that contains this one, or null.
  WarmStartPtr Recall(const PreparedModel& model, const Method& method,
                      std::span<const Fixing> fixings) const;

 private:
  struct Parked {
    uint64_t model;
    std::string bytes;
    SearchState state;
    size_t size;
  };
  struct Start {
    uint64_t model;
    const Method* method;
    // The fixed variables' literals, the last variable first.
    std::vector<Literal> fixed;
    WarmStartPtr start;
    size_t size;
  };

  const size_t max_bytes_;
  mutable std::mutex mutex_;
  // The newest first.
  std::list<Parked> parked_;
  std::list<Start> starts_;
  size_t parked_bytes_ = 0;
  size_t start_bytes_ = 0;
};

}  // namespace cornercut::core

#endif  // CORNERCUT_CORE_SEARCH_SEARCH_CACHE_H_
