#include "client/cli/separate_command.h"

#include "client/cli/exit_code.h"
#include "client/cli/output.h"
#include "client/cli/request_file.h"
#include "client/formats/input.h"

namespace cornercut::cli {

absl::Status RunSeparate(const std::string& path, const ConnectionFlags& connection) {
  const absl::StatusOr<std::shared_ptr<Client>> client = MakeClient(connection);
  if (!client.ok()) return client.status();
  const absl::StatusOr<v1::SeparateRequest> request = ReadRequest(path);
  if (!request.ok()) return BadInput(request.status());
  const absl::StatusOr<v1::SeparateResponse> response = (*client)->Separate(*request);
  if (!response.ok())
    return ExplainFailure(response.status(), formats::InputName(path), connection.server);
  return WriteOutput("-", ToJson(*response));
}

}  // namespace cornercut::cli
