// The requests that a load test sends, and the replies that it expects.

#ifndef CORNERCUT_CLIENT_CLI_LOADTEST_WORKLOAD_H_
#define CORNERCUT_CLIENT_CLI_LOADTEST_WORKLOAD_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cornercut/client.h"

namespace cornercut::cli {

struct Exchange {
  std::string name;
  v1::SeparateRequest request;
  // From the embedded engine.
  v1::SeparateResponse expected;
};

// With no paths, generated corners. A request loses its own deadline and time
// budget, since the reply must not depend on the load.
absl::StatusOr<std::vector<Exchange>> LoadWorkload(const std::vector<std::string>& paths);

// Registers the request's functions, and names them by id in their place.
absl::Status UseFunctionIds(Client& client, v1::SeparateRequest& request);

// Ignores what depends on the clock: the compute time and the advice. Another
// processor may round differently, so a cut's numbers may differ by 1e-9 of its
// largest coefficient.
bool SameReply(const v1::SeparateResponse& expected, const v1::SeparateResponse& actual);

}  // namespace cornercut::cli

#endif  // CORNERCUT_CLIENT_CLI_LOADTEST_WORKLOAD_H_
