// Answers requests: validates them, finds their functions, calls the core and
// fills the reply. The server and the embedded client both run this one class.

#ifndef CORNERCUT_SERVER_ENGINE_ENGINE_H_
#define CORNERCUT_SERVER_ENGINE_ENGINE_H_

#include <cstdint>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "core/base/control.h"
#include "cornercut/v1/bound.pb.h"
#include "cornercut/v1/judge.pb.h"
#include "cornercut/v1/separate.pb.h"
#include "server/engine/limits.h"
#include "server/engine/lru_cache.h"

namespace cornercut::server {

class Catalog;

// Safe to call from any number of threads.
class Engine {
 public:
  explicit Engine(const Limits& limits = {});
  ~Engine();

  // Fills `response`, which must be empty. Fails with InvalidArgument, NotFound,
  // or, if `control` stops the work, Cancelled or DeadlineExceeded. The caller
  // folds `request.timeout_seconds()` into the deadline, as it alone knows when
  // the request arrived.
  absl::Status Separate(const v1::SeparateRequest& request, const core::Control& control,
                        v1::SeparateResponse& response);

  // Returns the function's id.
  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function);

  // As Separate. The slice ends in time to reply before the deadline.
  absl::Status Bound(const v1::BoundRequest& request, const core::Control& control,
                     v1::BoundResponse& response);

  // Returns the model's id, and fills `structure` unless that is null.
  absl::StatusOr<std::string> RegisterModel(const v1::Model& model,
                                            const core::Control& control = {},
                                            v1::Structure* structure = nullptr);

  // Fills `response`, which must be empty. It takes a few passes over the model, so
  // nothing stops it.
  absl::Status Judge(const v1::JudgeRequest& request, v1::JudgeResponse& response);

  CacheStatistics cache_statistics() const;

 private:
  std::unique_ptr<Catalog> catalog_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_ENGINE_ENGINE_H_
