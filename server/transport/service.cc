#include "server/transport/service.h"

#include <string>
#include <utility>

#include "proto/wire/message_bytes.h"

namespace cornercut::server {
namespace {

// A message travels in a header, and clients refuse headers of over 8 KiB.
std::string ShortMessage(const absl::Status& status) {
  constexpr size_t kMaxLength = 2000;
  const absl::string_view message = status.message();
  if (message.size() <= kMaxLength) return static_cast<std::string>(message);
  size_t end = kMaxLength;
  while (end > 0 && (message[end] & 0xC0) == 0x80) --end;  // Split no UTF-8 character.
  return absl::StrCat(message.substr(0, end), "...");
}

grpc::Status ToGrpc(const absl::Status& status) {
  return {static_cast<grpc::StatusCode>(status.code()), ShortMessage(status)};
}

}  // namespace

class CutService::UnaryCall final : public grpc::ServerUnaryReactor, private Exchange {
 public:
  UnaryCall(CutService& service, Method called, const grpc::CallbackServerContext& call_context,
            const grpc::ByteBuffer& bytes, grpc::ByteBuffer& response)
      : Exchange(called, call_context), service_(service), response_(response) {
    ++service_.open_calls_;
    // gRPC has no further use for the bytes, and would keep them until the call ends.
    request.Swap(const_cast<grpc::ByteBuffer*>(&bytes));
    if (const absl::Status status = service_.Admit(*this); status.ok()) {
      service_.handler_.Handle(*this);
    } else {
      Finish(ToGrpc(status));
    }
  }

 private:
  void Complete(const absl::Status& status) override {
    response_.Swap(&reply);
    Finish(ToGrpc(status));
  }

  void OnCancel() override { cancelled = true; }

  void OnDone() override {
    --service_.open_calls_;
    delete this;
  }

  // Neither reaction blocks, so gRPC need not wake another thread for each.
  bool InternalInlineable() override { return true; }

  CutService& service_;
  grpc::ByteBuffer& response_;
};

// Reads a request only when the previous reply is written. So a stream holds at
// most one message, and no thread while it waits for a slow client.
class CutService::StreamCall final : public StreamReactor, private Exchange {
 public:
  StreamCall(CutService& service, const grpc::CallbackServerContext& call_context)
      : Exchange(Method::kSeparateStream, call_context), service_(service) {
    ++service_.open_calls_;
    {
      const std::lock_guard lock(service_.streams_mutex_);
      service_.streams_.insert(this);
    }
    if (const absl::Status status = service_.Admit(*this); status.ok()) {
      ReadNext();
    } else {
      Finish(ToGrpc(status));
    }
  }

  void FinishIfIdle() {
    const std::lock_guard lock(mutex_);
    if (std::exchange(idle_, false)) Finish(ToGrpc(DrainingError()));
  }

 private:
  void ReadNext() {
    const std::lock_guard lock(mutex_);
    if (service_.handler_.draining()) return Finish(ToGrpc(DrainingError()));
    idle_ = true;
    StartRead(&request);
  }

  void OnReadDone(bool ok) override {
    if (const std::lock_guard lock(mutex_); !std::exchange(idle_, false)) return;
    if (!ok) return Finish(grpc::Status::OK);
    service_.handler_.Handle(*this);
  }

  void Complete(const absl::Status& status) override {
    if (!status.ok()) {
      v1::SeparateResponse response;
      response.set_outcome(v1::OUTCOME_ERROR);
      response.mutable_error()->set_code(status.raw_code());
      response.mutable_error()->set_message(ShortMessage(status));
      reply = *wire::Serialize(response);
    }
    StartWrite(&reply);
  }

  void OnWriteDone(bool ok) override {
    reply.Clear();
    if (!ok) return Finish(grpc::Status::CANCELLED);
    ReadNext();
  }

  void OnCancel() override { cancelled = true; }

  void OnDone() override {
    {
      const std::lock_guard lock(service_.streams_mutex_);
      service_.streams_.erase(this);
    }
    --service_.open_calls_;
    delete this;
  }

  CutService& service_;
  std::mutex mutex_;
  // Waiting for a request. Whoever clears it decides how the stream goes on.
  bool idle_ = false;
};

void CutService::Drain() {
  handler_.Drain();
  const std::lock_guard lock(streams_mutex_);
  for (StreamCall* stream : streams_) stream->FinishIfIdle();
}

grpc::ServerUnaryReactor* CutService::Separate(grpc::CallbackServerContext* context,
                                               const grpc::ByteBuffer* request,
                                               grpc::ByteBuffer* response) {
  return new UnaryCall(*this, Method::kSeparate, *context, *request, *response);
}

CutService::StreamReactor* CutService::SeparateStream(grpc::CallbackServerContext* context) {
  return new StreamCall(*this, *context);
}

grpc::ServerUnaryReactor* CutService::RegisterFunction(grpc::CallbackServerContext* context,
                                                       const grpc::ByteBuffer* request,
                                                       grpc::ByteBuffer* response) {
  return new UnaryCall(*this, Method::kRegisterFunction, *context, *request, *response);
}

grpc::ServerUnaryReactor* CutService::Bound(grpc::CallbackServerContext* context,
                                            const grpc::ByteBuffer* request,
                                            grpc::ByteBuffer* response) {
  return new UnaryCall(*this, Method::kBound, *context, *request, *response);
}

grpc::ServerUnaryReactor* CutService::RegisterModel(grpc::CallbackServerContext* context,
                                                    const grpc::ByteBuffer* request,
                                                    grpc::ByteBuffer* response) {
  return new UnaryCall(*this, Method::kRegisterModel, *context, *request, *response);
}

grpc::ServerUnaryReactor* CutService::Judge(grpc::CallbackServerContext* context,
                                            const grpc::ByteBuffer* request,
                                            grpc::ByteBuffer* response) {
  return new UnaryCall(*this, Method::kJudge, *context, *request, *response);
}

absl::Status CutService::Admit(const Exchange& exchange) {
  absl::Status status = credentials_.CheckToken(exchange.context);
  if (status.ok() && handler_.draining()) status = DrainingError();
  if (!status.ok()) handler_.Record(exchange, status);
  return status;
}

}  // namespace cornercut::server
