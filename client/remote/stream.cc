#include "client/remote/stream.h"

#include <grpcpp/completion_queue.h>

#include <chrono>
#include <utility>

namespace cornercut::client {

// It uses the asynchronous API, as the blocking one has no deadline for one read.
class StreamPool::Stream {
 public:
  Stream(Replicas& replicas, core::Clock::time_point deadline) {
    replicas.Authorize(context_);
    // The headers then leave with the first request, and starting yields no event.
    context_.set_initial_metadata_corked(true);
    call_ = replicas.Next(deadline).PrepareAsyncSeparateStream(&context_, &queue_);
    call_->StartCall(this);
  }

  ~Stream() {
    if (open_) {
      context_.TryCancel();
      Finish(core::Clock::time_point::max()).IgnoreError();
    }
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  // Any failure closes the stream.
  absl::Status Exchange(const v1::SeparateRequest& request, core::Clock::time_point deadline,
                        v1::SeparateResponse& response) {
    call_->Write(request, this);
    call_->Read(&response, this);
    const bool first = Await(deadline);
    const bool second = Await(deadline);
    if (first && second && !expired_) return absl::OkStatus();
    absl::Status status = Finish(deadline);
    if (expired_) return absl::DeadlineExceededError("Deadline Exceeded");
    return status.ok() ? absl::UnavailableError("the server ended the stream") : status;
  }

  // A stream stays on one replica, so only a new one can find a new replica.
  bool IsOld() const { return core::Clock::now() - opened_ > std::chrono::seconds(30); }

 private:
  // Whether the next operation to end succeeded. At the deadline it cancels the
  // stream, which also stops the server's work.
  bool Await(core::Clock::time_point deadline) {
    void* tag = nullptr;
    bool ok = false;
    if (!expired_ &&
        queue_.AsyncNext(&tag, &ok, ToTimespec(deadline)) == grpc::CompletionQueue::GOT_EVENT) {
      return ok;
    }
    expired_ = true;
    context_.TryCancel();
    queue_.Next(&tag, &ok);
    return false;
  }

  absl::Status Finish(core::Clock::time_point deadline) {
    open_ = false;
    grpc::Status status;
    call_->Finish(&status, this);
    Await(deadline);
    return FromGrpc(status);
  }

  grpc::CompletionQueue queue_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::SeparateRequest, v1::SeparateResponse>> call_;
  const core::Clock::time_point opened_ = core::Clock::now();
  bool open_ = true;
  bool expired_ = false;
};

StreamPool::StreamPool(Replicas& replicas) : replicas_(replicas) {}
StreamPool::~StreamPool() = default;

std::unique_ptr<StreamPool::Stream> StreamPool::TakeIdle() {
  const std::lock_guard lock(mutex_);
  while (!idle_.empty()) {
    std::unique_ptr<Stream> stream = std::move(idle_.front());
    idle_.pop_front();
    if (!stream->IsOld()) return stream;
  }
  return nullptr;
}

absl::Status StreamPool::Separate(const v1::SeparateRequest& request,
                                  core::Clock::time_point deadline,
                                  v1::SeparateResponse& response) {
  std::unique_ptr<Stream> stream = TakeIdle();
  absl::Status status;
  if (stream != nullptr) status = stream->Exchange(request, deadline, response);
  // An idle stream may have broken long ago, which says nothing of the servers now.
  if (stream == nullptr || absl::IsUnavailable(status)) {
    stream = std::make_unique<Stream>(replicas_, deadline);
    status = stream->Exchange(request, deadline, response);
  }
  if (!status.ok()) return status;
  if (response.outcome() == v1::OUTCOME_ERROR) {
    const int code = response.error().code();
    status =
        absl::Status(code > 0 ? static_cast<absl::StatusCode>(code) : absl::StatusCode::kUnknown,
                     response.error().message());
    // Dropping the stream sends the next attempt to another replica.
    if (absl::IsUnavailable(status) || absl::IsResourceExhausted(status)) return status;
  }
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(stream));
  return status;
}

}  // namespace cornercut::client
