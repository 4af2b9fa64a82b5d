// The prepared functions and product indexes, cached by content.

#ifndef CORNERCUT_SERVER_ENGINE_CATALOG_H_
#define CORNERCUT_SERVER_ENGINE_CATALOG_H_

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/relaxation/product_index.h"
#include "cornercut/core.h"
#include "cornercut/v1/relaxation.pb.h"
#include "server/engine/limits.h"
#include "server/engine/lru_cache.h"

namespace cornercut::server {

// Safe to call from any number of threads. `field` is the message's path in the
// request, for errors.
class Catalog {
 public:
  struct Registered {
    std::string id;
    core::FunctionPtr function;
  };

  explicit Catalog(const Limits& limits) : limits_(limits), cache_(limits.cache_bytes) {}

  // Validates and prepares the function, unless it is cached.
  absl::StatusOr<Registered> Register(std::string_view field, const v1::Function& function);
  absl::StatusOr<core::FunctionPtr> Find(std::string_view field, const std::string& id);

  // `products` must be valid.
  std::shared_ptr<const core::ProductIndex> Index(const v1::Products& products);

  const Limits& limits() const { return limits_; }
  CacheStatistics statistics() const { return cache_.statistics(); }

 private:
  // One of the two is set.
  struct Prepared {
    core::FunctionPtr function;
    std::shared_ptr<const core::ProductIndex> products;
  };

  const Limits limits_;
  LruCache<Prepared> cache_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_CATALOG_H_
