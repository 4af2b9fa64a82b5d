// The life of one request, unary or on a stream: queue, parse, compute, count, log.

#ifndef CORNERCUT_SERVER_TRANSPORT_HANDLER_H_
#define CORNERCUT_SERVER_TRANSPORT_HANDLER_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>

#include <atomic>
#include <cstdint>

#include "absl/status/status.h"
#include "core/base/control.h"
#include "server/engine/engine.h"
#include "server/transport/metrics.h"
#include "server/transport/pool.h"

namespace cornercut::server {

// A request and its reply. A stream uses one for each of its requests in turn.
struct Exchange {
  Exchange(Method called, const grpc::CallbackServerContext& call_context);
  virtual ~Exchange() = default;

  // Called once for each Handle, on any thread. If `status` is OK, `reply` is filled.
  virtual void Complete(const absl::Status& status) = 0;

  const Method method;
  const grpc::CallbackServerContext& context;
  const core::Clock::time_point call_deadline;
  std::atomic<bool> cancelled = false;
  core::Clock::time_point arrival;
  // While it is answered in place: a reply that is ready only after this is thrown away.
  core::Clock::time_point give_up = core::Clock::time_point::max();
  // Parsed on a thread of the pool, so that the queue holds only what it has counted.
  grpc::ByteBuffer request;
  grpc::ByteBuffer reply;
};

inline absl::Status DrainingError() {
  return absl::UnavailableError("the server is shutting down");
}

// Safe to call from any number of threads.
class Handler {
 public:
  // The references must outlive this. Bounds run on `bound_pool`, so that no other
  // request waits for a slice to end.
  Handler(Engine& engine, Pool& pool, Pool& bound_pool, Metrics& metrics,
          int64_t max_message_bytes);

  // Returns within moments, whatever the request.
  void Handle(Exchange& exchange);

  // Counts and logs a request that ends with `status`.
  void Record(const Exchange& exchange, const absl::Status& status);

  // From now on, a bound that has yet to start is left for another replica.
  void Drain() { draining_ = true; }
  bool draining() const { return draining_; }

 private:
  bool TryInPlace(Exchange& exchange);
  absl::Status Answer(Exchange& exchange, const core::Control& control);
  absl::Status Separate(Exchange& exchange, core::Control control);
  absl::Status Bound(Exchange& exchange, core::Control control);
  absl::Status Judge(Exchange& exchange, core::Control control);
  absl::Status RegisterFunction(Exchange& exchange);
  absl::Status RegisterModel(Exchange& exchange);
  absl::Status TakeRequest(Exchange& exchange, google::protobuf::Message& request) const;
  void Conclude(Exchange& exchange, const absl::Status& status);

  Engine& engine_;
  Pool& pool_;
  Pool& bound_pool_;
  Metrics& metrics_;
  const int64_t max_parsed_bytes_;
  std::atomic<bool> draining_ = false;
  std::atomic<bool> last_was_quick_ = false;
  std::atomic<bool> working_in_place_ = false;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_HANDLER_H_
