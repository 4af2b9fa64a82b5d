// CutService on gRPC's callback API: the token, the two shapes of call, and draining.

#ifndef CORNERCUT_SERVER_TRANSPORT_SERVICE_H_
#define CORNERCUT_SERVER_TRANSPORT_SERVICE_H_

#include <atomic>
#include <cstdint>
#include <mutex>
#include <unordered_set>

#include "cornercut/v1/cut_service.grpc.pb.h"
#include "server/transport/credentials.h"
#include "server/transport/handler.h"

namespace cornercut::server {

// The methods take bytes, so that gRPC's threads parse nothing.
using RawCutService = v1::CutService::WithRawCallbackMethod_Separate<
    v1::CutService::WithRawCallbackMethod_SeparateStream<
        v1::CutService::WithRawCallbackMethod_RegisterFunction<
            v1::CutService::WithRawCallbackMethod_Bound<
                v1::CutService::WithRawCallbackMethod_RegisterModel<
                    v1::CutService::WithRawCallbackMethod_Judge<v1::CutService::Service>>>>>>;

class CutService final : public RawCutService {
 public:
  // Both must outlive this.
  CutService(Handler& handler, const Credentials& credentials)
      : handler_(handler), credentials_(credentials) {}

  // Refuses new requests, and ends each stream once it has no request in progress.
  void Drain();

  int64_t open_calls() const { return open_calls_; }

 private:
  using StreamReactor = grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>;
  class UnaryCall;
  class StreamCall;

  grpc::ServerUnaryReactor* Separate(grpc::CallbackServerContext* context,
                                     const grpc::ByteBuffer* request,
                                     grpc::ByteBuffer* response) override;
  StreamReactor* SeparateStream(grpc::CallbackServerContext* context) override;
  grpc::ServerUnaryReactor* RegisterFunction(grpc::CallbackServerContext* context,
                                             const grpc::ByteBuffer* request,
                                             grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* Bound(grpc::CallbackServerContext* context,
                                  const grpc::ByteBuffer* request,
                                  grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* RegisterModel(grpc::CallbackServerContext* context,
                                          const grpc::ByteBuffer* request,
                                          grpc::ByteBuffer* response) override;
  grpc::ServerUnaryReactor* Judge(grpc::CallbackServerContext* context,
                                  const grpc::ByteBuffer* request,
                                  grpc::ByteBuffer* response) override;

  // Whether a new call may go on. Records a refusal.
  absl::Status Admit(const Exchange& exchange);

  Handler& handler_;
  const Credentials& credentials_;
  std::atomic<int64_t> open_calls_ = 0;
  std::mutex streams_mutex_;
  std::unordered_set<StreamCall*> streams_;
};

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_SERVICE_H_
