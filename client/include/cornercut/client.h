// The interface that the remote and the embedded client share. Both give the
// same bits for a cut on the same kind of processor. A bound depends on the clock.

#ifndef CORNERCUT_CLIENT_H_
#define CORNERCUT_CLIENT_H_

#include <atomic>
#include <limits>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "cornercut/v1/bound.pb.h"
#include "cornercut/v1/judge.pb.h"
#include "cornercut/v1/separate.pb.h"

namespace cornercut {

// Safe to call from any number of threads.
class Client {
 public:
  virtual ~Client() = default;

  // A positive `request.timeout_seconds()` is the deadline of the whole call,
  // retries included, in place of the client's own. If the engine has forgotten
  // a function that this client registered, the client sends it again by itself.
  virtual absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) = 0;

  // Returns the id by which requests may name `function`. The client keeps a
  // copy of the function for as long as it lives.
  virtual absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) = 0;
  // The same, with a positive `timeout_seconds` in place of the client's own.
  virtual absl::StatusOr<std::string> RegisterFunctionWithin(const v1::Function& function,
                                                             double /*timeout_seconds*/) {
    return RegisterFunction(function);
  }

  // One slice of work on a whole model. Its deadline, and a model that the engine
  // has forgotten, are treated as in Separate. Setting `*cancelled`, from another
  // thread or a signal handler, ends the call with Cancelled.
  virtual absl::StatusOr<v1::BoundResponse> Bound(
      const v1::BoundRequest& /*request*/, const std::atomic<bool>* /*cancelled*/ = nullptr) {
    return absl::UnimplementedError("this client has no bounds");
  }

  // Returns the id by which requests may name `model`. The client keeps no copy,
  // so it can send the model again only while the caller holds it. Unless
  // `structure` is null, it receives what the engine has found in the model.
  virtual absl::StatusOr<std::string> RegisterModel(
      const std::shared_ptr<const v1::Model>& /*model*/, double /*timeout_seconds*/ = 0,
      v1::Structure* /*structure*/ = nullptr) {
    return absl::UnimplementedError("this client has no bounds");
  }

  // The deadline of a call that states none.
  virtual double default_timeout_seconds() const { return std::numeric_limits<double>::infinity(); }

  // The threads on which the engine can work while the caller goes on. With none, an attached
  // solver takes turns with it.
  virtual int spare_threads() const { return 0; }

  // Checks a point against a model, and a bound against the best value. Its deadline,
  // and a forgotten model that this client registered, are treated as in Separate.
  virtual absl::StatusOr<v1::JudgeResponse> Judge(const v1::JudgeRequest& /*request*/) {
    return absl::UnimplementedError("this client has no judge");
  }
};

struct ConnectOptions {
  // The deadline of each call, retries included.
  double timeout_seconds = 10;
  // Sends separations over long-lived streams in place of one call each.
  bool stream = false;
  // TLS is on if this or any of the three files below is set.
  bool tls = false;
  // PEM certificates that the server's must chain to. Empty means the system's.
  std::string ca_file = {};
  // This client's PEM certificate and key, for mutual TLS.
  std::string certificate_file = {};
  std::string key_file = {};
  // The name that the server's certificate must hold, if not the address's host.
  std::string server_name = {};
  // A file that holds the bearer token.
  std::string token_file = {};
};

// `address` is HOST:PORT, unix:PATH, or a comma-separated list of them.
// Calls go round robin over all the addresses that it resolves to, unless a bound
// names its `worker`. No connection is made until the first call,
// so this fails only for bad options.
absl::StatusOr<std::shared_ptr<Client>> Connect(const std::string& address,
                                                const ConnectOptions& options = {});

}  // namespace cornercut

#endif  // CORNERCUT_CLIENT_H_
