#include "core/search/search_cache.h"

#include <algorithm>
#include <utility>

namespace cornercut::core {
namespace {

// Looking one up reads them all.
constexpr size_t kMostEntries = 1200;

template <typename Entry>
void Add(Entry entry, size_t max_bytes, std::list<Entry>& entries, size_t& bytes) {
  if (entry.size > max_bytes) return;
  bytes += entry.size;
  entries.push_front(std::move(entry));
  for (; bytes > max_bytes || entries.size() > kMostEntries; entries.pop_back())
    bytes -= entries.back().size;
}

}  // namespace

void SearchCache::Park(const PreparedModel& model, std::string bytes, SearchState state) {
  const size_t size = bytes.size() + state.ByteSize();
  const std::lock_guard lock(mutex_);
  Add({model.serial(), std::move(bytes), std::move(state), size}, max_bytes_ - max_bytes_ / 8,
      parked_, parked_bytes_);
}

std::optional<SearchState> SearchCache::Take(const PreparedModel& model, std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  const auto found = std::ranges::find_if(parked_, [&](const Parked& parked) {
    return parked.model == model.serial() && parked.bytes == bytes;
  });
  if (found == parked_.end()) return std::nullopt;
  SearchState state = std::move(found->state);
  parked_bytes_ -= found->size;
  parked_.erase(found);
  return state;
}

void SearchCache::Remember(const PreparedModel& model, const Method& method,
                           std::span<const Fixing> fixings, WarmStartPtr start) {
  std::vector<Literal> fixed;
  for (auto j = static_cast<int32_t>(fixings.size()); j-- > 0;) {
    if (fixings[j] != Fixing::kFree) fixed.push_back(LiteralOf(j, fixings[j] == Fixing::kZero));
  }
  const size_t size = sizeof(Start) + start->ByteSize() + fixed.capacity() * sizeof(Literal);
  const std::lock_guard lock(mutex_);
  Add({model.serial(), &method, std::move(fixed), std::move(start), size}, max_bytes_ / 8, starts_,
      start_bytes_);
}

WarmStartPtr SearchCache::Recall(const PreparedModel& model, const Method& method,
                                 std::span<const Fixing> fixings) const {
  const auto holds = [&](Literal literal) {
    return fixings[VariableOf(literal)] == FixingOf(literal);
  };
  const std::lock_guard lock(mutex_);
  const Start* best = nullptr;
  for (const Start& entry : starts_) {
    if (entry.model != model.serial() || entry.method != &method) continue;
    if (best != nullptr && entry.fixed.size() <= best->fixed.size()) continue;
    if (std::ranges::all_of(entry.fixed, holds)) best = &entry;
  }
  return best == nullptr ? nullptr : best->start;
}

}  // namespace cornercut::core
