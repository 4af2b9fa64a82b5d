// Makes the client that a command's flags ask for.

#ifndef CORNERCUT_CLIENT_CLI_CONNECTION_H_
#define CORNERCUT_CLIENT_CLI_CONNECTION_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "cornercut/client.h"
#include "cornercut/embedded.h"

namespace cornercut::cli {

struct ConnectionFlags {
  // Empty means the embedded engine.
  std::string server;
  ConnectOptions remote;
  EmbeddedOptions embedded;
  // The server may have been started just before the command, so calls wait this
  // long for its first answer.
  double patience_seconds = 3;
};

absl::StatusOr<std::shared_ptr<Client>> MakeClient(const ConnectionFlags& flags);

// Says which file, or else which server, a failed call is about.
absl::Status ExplainFailure(const absl::Status& status, const std::string& file,
                            const std::string& server);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_CONNECTION_H_
