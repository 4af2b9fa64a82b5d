// Who the server is, and whom it serves: TLS, client certificates and the token.

#ifndef CORNERCUT_SERVER_TRANSPORT_CREDENTIALS_H_
#define CORNERCUT_SERVER_TRANSPORT_CREDENTIALS_H_

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_context.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/transport/flags.h"

namespace cornercut::server {

struct Credentials {
  absl::Status CheckToken(const grpc::CallbackServerContext& context) const;

  std::shared_ptr<grpc::ServerCredentials> transport;
  // Empty if none is required.
  std::string token;
};

// Fails with InvalidArgument, naming the file and what is wrong with it.
absl::StatusOr<Credentials> LoadCredentials(const Options& options);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_CREDENTIALS_H_
