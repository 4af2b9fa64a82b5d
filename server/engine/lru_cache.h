// A cache bounded in bytes, which forgets what was used least recently.

#ifndef CORNERCUT_SERVER_ENGINE_LRU_CACHE_H_
#define CORNERCUT_SERVER_ENGINE_LRU_CACHE_H_

#include <cstdint>
#include <list>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>

namespace cornercut::server {

struct CacheStatistics {
  int64_t entries = 0;
  int64_t bytes = 0;
  int64_t hits = 0;
  int64_t misses = 0;
  int64_t evictions = 0;
};

// Safe to call from any number of threads. `Value` should be cheap to copy.
template <typename Value>
class LruCache {
 public:
  explicit LruCache(int64_t max_bytes) : max_bytes_(max_bytes) {}

  std::optional<Value> Find(const std::string& key) {
    const std::lock_guard lock(mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) {
      ++statistics_.misses;
      return std::nullopt;
    }
    ++statistics_.hits;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->value;
  }

  // A key that is present keeps its value. A value larger than the whole cache
  // is not stored, and evicts nothing.
  void Insert(const std::string& key, Value value, int64_t bytes) {
    bytes += kEntryOverhead;
    const std::lock_guard lock(mutex_);
    if (bytes > max_bytes_ || index_.contains(key)) return;
    while (statistics_.bytes + bytes > max_bytes_) {
      statistics_.bytes -= entries_.back().bytes;
      ++statistics_.evictions;
      index_.erase(entries_.back().key);
      entries_.pop_back();
    }
    entries_.push_front({key, std::move(value), bytes});
    index_.emplace(key, entries_.begin());
    statistics_.bytes += bytes;
    statistics_.entries = static_cast<int64_t>(entries_.size());
  }

  CacheStatistics statistics() const {
    const std::lock_guard lock(mutex_);
    return statistics_;
  }

 private:
  // Two copies of the key and the nodes that hold them.
  static constexpr int64_t kEntryOverhead = 320;

  struct Entry {
    std::string key;
    Value value;
    int64_t bytes;
  };

  const int64_t max_bytes_;
  mutable std::mutex mutex_;
  std::list<Entry> entries_;  // The most recently used first.
  std::unordered_map<std::string, typename std::list<Entry>::iterator> index_;
  CacheStatistics statistics_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_LRU_CACHE_H_
