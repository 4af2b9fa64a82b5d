// The prepared functions, product indexes and models, cached by content.

#ifndef CORNERCUT_SERVER_ENGINE_CATALOG_H_
#define CORNERCUT_SERVER_ENGINE_CATALOG_H_

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/model/judge.h"
#include "core/relaxation/product_index.h"
#include "core/search/prepared_model.h"
#include "core/search/search_cache.h"
#include "cornercut/core.h"
#include "cornercut/v1/model.pb.h"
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

  struct RegisteredModel {
    std::string id;
    std::shared_ptr<const core::PreparedModel> model;
    // Seals the states of its searches.
    std::string key;
  };

  struct RegisteredJudge {
    std::string id;
    std::shared_ptr<const core::Judge> judge;
  };

  explicit Catalog(const Limits& limits)
      : limits_(limits), cache_(limits.cache_bytes), searches_(limits.bound_bytes) {}

  // Validates and prepares the function, unless it is cached.
  absl::StatusOr<Registered> Register(std::string_view field, const v1::Function& function);
  absl::StatusOr<core::FunctionPtr> Find(std::string_view field, const std::string& id);

  // The same for a model. Only cancelling stops it: after a deadline, the next attempt finds it
  // cached.
  absl::StatusOr<RegisteredModel> Register(const v1::Model& model, const core::Control& control);
  absl::StatusOr<RegisteredModel> FindModel(const std::string& id);
  core::SearchCache& searches() { return searches_; }

  // A judge needs no prepared model, but is found by the id of one too.
  absl::StatusOr<RegisteredJudge> RegisterJudge(const v1::Model& model);
  absl::StatusOr<RegisteredJudge> FindJudge(const std::string& id);

  // `products` must be valid.
  std::shared_ptr<const core::ProductIndex> Index(const v1::Products& products);

  const Limits& limits() const { return limits_; }
  CacheStatistics statistics() const { return cache_.statistics(); }

 private:
  // One of the pointers is set.
  struct Prepared {
    core::FunctionPtr function = {};
    std::shared_ptr<const core::ProductIndex> products = {};
    std::shared_ptr<const core::PreparedModel> model = {};
    std::shared_ptr<const core::Judge> judge = {};
    std::string key = {};
  };

  // `model` must be valid, but for its functions.
  absl::StatusOr<core::Model> Convert(const v1::Model& model);

  const Limits limits_;
  LruCache<Prepared> cache_;
  core::SearchCache searches_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_CATALOG_H_
