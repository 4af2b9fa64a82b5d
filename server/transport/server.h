// The whole server, from opening its ports to draining them.

#ifndef CORNERCUT_SERVER_TRANSPORT_SERVER_H_
#define CORNERCUT_SERVER_TRANSPORT_SERVER_H_

#include "absl/status/status.h"
#include "server/transport/flags.h"
#include "server/transport/stop_signal.h"

namespace cornercut::server {

// Serves until `stop` fires, then drains. InvalidArgument means a bad file.
absl::Status Serve(Options options, StopSignal& stop);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_SERVER_H_
