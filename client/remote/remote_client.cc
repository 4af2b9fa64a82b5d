// The client of a pool of servers.

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/clock.h"
#include "client/function_registry.h"
#include "client/model_registry.h"
#include "client/remote/replicas.h"
#include "client/remote/retry.h"
#include "client/remote/stream.h"
#include "cornercut/client.h"
#include "cornercut/v1/cut_service.pb.h"
#include "proto/wire/corner_codec.h"
#include "proto/wire/message_bytes.h"

namespace cornercut {
namespace {

constexpr char kSeparatePath[] = "/cornercut.v1.CutService/Separate";
constexpr char kRegisterFunctionPath[] = "/cornercut.v1.CutService/RegisterFunction";
constexpr char kBoundPath[] = "/cornercut.v1.CutService/Bound";
constexpr char kRegisterModelPath[] = "/cornercut.v1.CutService/RegisterModel";
constexpr char kJudgePath[] = "/cornercut.v1.CutService/Judge";

absl::StatusOr<grpc::ByteBuffer> Encode(const v1::SeparateRequest& request) {
  std::optional<wire::EncodedRequest> quick = wire::EncodeCornerRequest(request);
  if (!quick) return wire::Serialize(request);
  return wire::AdoptBytes(std::move(quick->data), quick->size);
}

template <typename Response>
class UnaryCall final : public client::Call {
 public:
  UnaryCall(const client::Dialer& dialer, const client::Channel& channel, const char* method,
            const grpc::ByteBuffer& request, client::Clock::time_point deadline)
      : method_(method) {
    context().set_deadline(client::ToTimespec(deadline));
    dialer.Authorize(context());
    reader_ =
        client::Stub<Response>(channel).PrepareUnaryCall(&context(), method_, request, &queue());
    reader_->StartCall();
    reader_->Finish(&response_, &status_, Begin());
  }
  ~UnaryCall() override { Await(client::Clock::time_point::max()); }

  absl::Status TakeResult(Response& response) {
    response = std::move(response_);
    return client::FromGrpc(status_);
  }

 private:
  const std::string method_;
  std::unique_ptr<grpc::ClientAsyncResponseReader<Response>> reader_;
  Response response_;
  grpc::Status status_;
};

class RemoteClient final : public Client {
 public:
  RemoteClient(std::unique_ptr<client::Replicas> replicas, const ConnectOptions& options)
      : timeout_seconds_(options.timeout_seconds),
        stream_(options.stream),
        replicas_(std::move(replicas)),
        streams_(*replicas_) {}

  absl::StatusOr<v1::SeparateResponse> Separate(const v1::SeparateRequest& request) override {
    const client::CallLimit limit = {.deadline = Deadline(request.timeout_seconds())};
    // What a replica lacks is sent again to that replica.
    client::Channel channel;
    return functions_.Separate(
        request, [&](const v1::SeparateRequest& sent) -> absl::StatusOr<v1::SeparateResponse> {
          const absl::StatusOr<grpc::ByteBuffer> bytes = Encode(sent);
          if (!stream_ || !bytes.ok()) {
            return Unary<v1::SeparateResponse>(kSeparatePath, bytes, limit, client::Turn::kTake,
                                               channel);
          }
          v1::SeparateResponse response;
          absl::Status status = client::Retry(
              *replicas_, limit, client::Turn::kTake, channel, [&](const client::Channel& chosen) {
                return streams_.Separate(chosen, *bytes, limit.deadline, response);
              });
          if (!status.ok()) return status;
          return response;
        });
  }

  absl::StatusOr<std::string> RegisterFunction(const v1::Function& function) override {
    return RegisterFunctionWithin(function, 0);
  }

  absl::StatusOr<std::string> RegisterFunctionWithin(const v1::Function& function,
                                                     double timeout_seconds) override {
    v1::RegisterFunctionRequest request;
    *request.mutable_function() = function;
    const auto response =
        Register<v1::RegisterFunctionResponse>(kRegisterFunctionPath, request, timeout_seconds);
    if (!response.ok()) return response.status();
    functions_.Remember(response->function_id(), function);
    return response->function_id();
  }

  absl::StatusOr<v1::BoundResponse> Bound(const v1::BoundRequest& request,
                                          const std::atomic<bool>* cancelled) override {
    const client::CallLimit limit = {Deadline(request.timeout_seconds()), cancelled};
    client::Channel channel =
        request.worker() > 0 ? replicas_->ForWorker(request.worker()) : nullptr;
    return models_.Ask(request, [&](const v1::BoundRequest& sent) {
      return Unary<v1::BoundResponse>(kBoundPath, wire::Serialize(sent), limit, client::Turn::kTake,
                                      channel);
    });
  }

  absl::StatusOr<std::string> RegisterModel(const std::shared_ptr<const v1::Model>& model,
                                            double timeout_seconds,
                                            v1::Structure* structure) override {
    if (model == nullptr) return absl::InvalidArgumentError("the model is null");
    v1::RegisterModelRequest request;
    *request.mutable_model() = *model;
    request.set_report_structure(structure != nullptr);
    auto response =
        Register<v1::RegisterModelResponse>(kRegisterModelPath, request, timeout_seconds);
    if (!response.ok()) return response.status();
    if (structure != nullptr) structure->Swap(response->mutable_structure());
    models_.Remember(response->model_id(), model);
    return response->model_id();
  }

  absl::StatusOr<v1::JudgeResponse> Judge(const v1::JudgeRequest& request) override {
    const client::CallLimit limit = {.deadline = Deadline(request.timeout_seconds())};
    client::Channel channel;
    return models_.Ask(request, [&](const v1::JudgeRequest& sent) {
      return Unary<v1::JudgeResponse>(kJudgePath, wire::Serialize(sent), limit, client::Turn::kTake,
                                      channel);
    });
  }

  double default_timeout_seconds() const override { return timeout_seconds_; }
  int spare_threads() const override { return 1; }

 private:
  client::Clock::time_point Deadline(double seconds) const {
    return client::DeadlineAfter(client::Clock::now(), seconds > 0 ? seconds : timeout_seconds_);
  }

  template <typename Response>
  absl::StatusOr<Response> Register(const char* method,
                                    const google::protobuf::MessageLite& request,
                                    double timeout_seconds) {
    const client::CallLimit limit = {.deadline = Deadline(timeout_seconds)};
    client::Channel channel;
    return Unary<Response>(method, wire::Serialize(request), limit, client::Turn::kShare, channel);
  }

  template <typename Response>
  absl::StatusOr<Response> Unary(const char* method,
                                 const absl::StatusOr<grpc::ByteBuffer>& request,
                                 const client::CallLimit& limit, client::Turn turn,
                                 client::Channel& channel) {
    if (!request.ok()) return request.status();
    Response response;
    absl::Status status =
        client::Retry(*replicas_, limit, turn, channel, [&](const client::Channel& chosen) {
          auto call = std::make_unique<UnaryCall<Response>>(replicas_->dialer(), chosen, method,
                                                            *request, limit.deadline);
          absl::Status waited = call->AwaitWithin(limit);
          if (waited.ok()) return call->TakeResult(response);
          replicas_->Abandon(std::move(call));
          return waited;
        });
    if (!status.ok()) return status;
    return response;
  }

  const double timeout_seconds_;
  const bool stream_;
  const std::unique_ptr<client::Replicas> replicas_;
  client::StreamPool streams_;
  client::FunctionRegistry functions_;
  client::ModelRegistry models_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<Client>> Connect(const std::string& address,
                                                const ConnectOptions& options) {
  if (!(options.timeout_seconds > 0)) {
    return absl::InvalidArgumentError(
        absl::StrCat("timeout_seconds is ", options.timeout_seconds, ", but must be positive"));
  }
  absl::StatusOr<std::unique_ptr<client::Replicas>> replicas =
      client::Replicas::Create(address, options);
  if (!replicas.ok()) return replicas.status();
  return std::make_shared<RemoteClient>(*std::move(replicas), options);
}

}  // namespace cornercut
