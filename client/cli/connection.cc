#include "client/cli/connection.h"

#include <grpc/support/log.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <thread>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/exit_code.h"
#include "client/clock.h"
#include "client/forwarding_client.h"

namespace cornercut::cli {
namespace {

class PatientClient final : public client::ForwardingClient {
 public:
  PatientClient(std::shared_ptr<Client> client, double seconds)
      : ForwardingClient(std::move(client)), seconds_(seconds) {}

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override {
    if (waited_) return next().Separate(request);
    v1::SeparateRequest sent = request;
    return Await<v1::SeparateResponse>(request.timeout_seconds(), [&](double seconds) {
      sent.set_timeout_seconds(seconds);
      return next().Separate(sent);
    });
  }

  absl::StatusOr<std::string> RegisterFunctionWithin(const v1::Function& function,
                                                     double timeout_seconds) override {
    return Await<std::string>(timeout_seconds, [&](double seconds) {
      return next().RegisterFunctionWithin(function, seconds);
    });
  }

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    if (waited_) return next().Bound(request, cancelled);
    v1::BoundRequest sent = request;
    return Await<v1::BoundResponse>(request.timeout_seconds(), [&](double seconds) {
      sent.set_timeout_seconds(seconds);
      return next().Bound(sent, cancelled);
    });
  }

  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    return Await<std::string>(timeout_seconds, [&](double seconds) {
      return next().RegisterModel(model, seconds, structure);
    });
  }

 private:
  // `call` is given what is left of `timeout_seconds`, if that is positive.
  template <typename Result, typename Call>
  absl::StatusOr<Result> Await(double timeout_seconds, Call call) {
    if (waited_) return call(timeout_seconds);
    const client::Clock::time_point start = client::Clock::now();
    const double patience =
        timeout_seconds > 0 ? std::min(seconds_, timeout_seconds * 0.75) : seconds_;
    absl::StatusOr<Result> result = call(timeout_seconds);
    while (MayBeStarting(result.status())) {
      std::this_thread::sleep_for(std::chrono::milliseconds(25));
      const double spent = client::SecondsSince(start);
      if (spent >= patience) break;
      result = call(timeout_seconds > 0 ? timeout_seconds - spent : timeout_seconds);
    }
    waited_ = true;
    return result;
  }

  static bool MayBeStarting(const absl::Status& status) {
    return absl::IsUnavailable(status) && !absl::StartsWith(status.message(), "TLS handshake");
  }

  const double seconds_;
  std::atomic<bool> waited_ = false;
};

}  // namespace

absl::StatusOr<std::shared_ptr<Client>> MakeClient(const ConnectionFlags& flags) {
  if (flags.server.empty()) return Embedded(flags.embedded);
  absl::StatusOr<std::shared_ptr<Client>> client = Connect(flags.server, flags.remote);
  if (!client.ok()) return absl::InvalidArgumentError(client.status().message());
  // gRPC logs each failed handshake, and the call's error says it better, once.
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
  return std::make_shared<PatientClient>(*std::move(client), flags.patience_seconds);
}

absl::Status ExplainFailure(const absl::Status& status, const std::string& file,
                            const std::string& server) {
  if (absl::IsInvalidArgument(status) || absl::IsNotFound(status)) {
    return BadInput({status.code(), absl::StrCat(file, ": ", status.message())});
  }
  return absl::UnknownError(
      absl::StrCat(server.empty() ? "the embedded engine" : server, ": ",
                   status.ToString(absl::StatusToStringMode::kWithNoExtraData)));
}

}  // namespace cornercut::cli
