#include "cornercut/embedded.h"

#include <atomic>
#include <memory>
#include <new>
#include <string>

#include "client/function_registry.h"
#include "client/model_registry.h"
#include "core/base/control.h"
#include "core/base/thread_executor.h"
#include "server/engine/engine.h"

namespace cornercut {
namespace {

class EmbeddedClient final : public Client {
 public:
  explicit EmbeddedClient(const EmbeddedOptions& options) {
    if (options.threads > 1) executor_ = std::make_unique<core::ThreadExecutor>(options.threads);
  }

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override try {
    const core::Control control = {
        .deadline = core::DeadlineAfter(core::Clock::now(), request.timeout_seconds()),
        .executor = executor_.get()};
    return functions_.Separate(
        request, [&](const v1::SeparateRequest& sent) -> absl::StatusOr<v1::SeparateResponse> {
          v1::SeparateResponse response;
          absl::Status status = engine_.Separate(sent, control, response);
          if (!status.ok()) return status;
          return response;
        });
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }

  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) override try {
    absl::StatusOr<std::string> id = engine_.RegisterFunction(function);
    if (id.ok()) functions_.Remember(*id, function);
    return id;
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override try {
    const core::Control control = {
        .deadline = core::DeadlineAfter(core::Clock::now(), request.timeout_seconds()),
        .cancelled = cancelled,
        .executor = executor_.get()};
    return models_.Ask(request,
                       [&](const v1::BoundRequest& sent) -> absl::StatusOr<v1::BoundResponse> {
                         v1::BoundResponse response;
                         absl::Status status = engine_.Bound(sent, control, response);
                         if (!status.ok()) return status;
                         return response;
                       });
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }

  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double /*timeout_seconds*/,
                                            v1::Structure* structure) override try {
    if (model == nullptr) return absl::InvalidArgumentError("the model is null");
    absl::StatusOr<std::string> id = engine_.RegisterModel(*model, {}, structure);
    if (id.ok()) models_.Remember(*id, model);
    return id;
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }

  absl::StatusOr<v1::JudgeResponse> Judge(const v1::JudgeRequest& request) override try {
    return models_.Ask(request,
                       [&](const v1::JudgeRequest& sent) -> absl::StatusOr<v1::JudgeResponse> {
                         v1::JudgeResponse response;
                         if (absl::Status status = engine_.Judge(sent, response); !status.ok())
                           return status;
                         return response;
                       });
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }

  int spare_threads() const override {
    return executor_ == nullptr ? 0 : executor_->concurrency() - 1;
  }

 private:
  server::Engine engine_;
  client::FunctionRegistry functions_;
  client::ModelRegistry models_;
  std::unique_ptr<core::Executor> executor_;
};

}  // namespace

std::shared_ptr<Client> Embedded(const EmbeddedOptions& options) {
  return std::make_shared<EmbeddedClient>(options);
}

}  // namespace cornercut
