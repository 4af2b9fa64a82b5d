#include "tests/benchmarks/transport/echo.h"

#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/client_unary_call.h>

#include <cstdio>
#include <stdexcept>

#include "cornercut/v1/cut_service.grpc.pb.h"

namespace cornercut::testing {
namespace {

using grpc::internal::RpcMethod;

// It borrows two methods of CutService: RegisterFunction sets the reply.
class EchoService final
    : public v1::CutService::WithRawCallbackMethod_Separate<
          v1::CutService::WithRawCallbackMethod_RegisterFunction<v1::CutService::Service>> {
  grpc::ServerUnaryReactor* Separate(grpc::CallbackServerContext* context,
                                     const grpc::ByteBuffer* request,
                                     grpc::ByteBuffer* response) override {
    *response = reply_.Length() > 0 ? reply_ : *request;
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }

  grpc::ServerUnaryReactor* RegisterFunction(grpc::CallbackServerContext* context,
                                             const grpc::ByteBuffer* request,
                                             grpc::ByteBuffer* response) override {
    reply_ = *request;
    return Separate(context, request, response);
  }

  grpc::ByteBuffer reply_;
};

void CallWithBytes(grpc::Channel& channel, const RpcMethod& method,
                   const grpc::ByteBuffer& request) {
  grpc::ClientContext context;
  grpc::ByteBuffer reply;
  const grpc::Status status =
      grpc::internal::BlockingUnaryCall(&channel, method, &context, request, &reply);
  if (!status.ok()) throw std::runtime_error("echo: " + status.error_message());
}

}  // namespace

grpc::ByteBuffer ToBuffer(const std::string& bytes) {
  const grpc::Slice slice(bytes);
  return {&slice, 1};
}

std::shared_ptr<grpc::Channel> BareChannel(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_ENABLE_RETRIES, 0);
  arguments.SetMaxReceiveMessageSize(-1);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

void ServeEcho() {
  EchoService service;
  int port = 0;
  const std::unique_ptr<grpc::Server> server =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
          .SetMaxReceiveMessageSize(-1)
          .RegisterService(&service)
          .BuildAndStart();
  std::fprintf(stderr, "event=listening address=127.0.0.1:%d\n", port);
  while (std::getchar() != EOF) {
  }
}

Echo::Echo()
    : server_({"--echo"}, "127.0.0.1:0", "/proc/self/exe"),
      channel_(BareChannel(server_.address())),
      call_(kSeparateMethod, RpcMethod::NORMAL_RPC, channel_) {}

void Echo::SetReply(const std::string& reply) {
  CallWithBytes(*channel_, {"/cornercut.v1.CutService/RegisterFunction", RpcMethod::NORMAL_RPC},
                ToBuffer(reply));
}

void Echo::Call(const grpc::ByteBuffer& request) { CallWithBytes(*channel_, call_, request); }

}  // namespace cornercut::testing
