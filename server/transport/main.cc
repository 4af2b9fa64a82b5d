// cornercut-server.

#include <malloc.h>

#include <csignal>
#include <exception>

#include "absl/synchronization/mutex.h"
#include "server/transport/flags.h"
#include "server/transport/log.h"
#include "server/transport/probe.h"
#include "server/transport/server.h"
#include "server/transport/stop_signal.h"

namespace cornercut::server {
namespace {

absl::Status Run(const Options& options) try {
  if (options.probe) return Probe(options.health_listen.value_or(options.listen));
  // A log reader that has gone must not end the server.
  std::signal(SIGPIPE, SIG_IGN);
#ifdef __GLIBC__
  // Otherwise the arrays of each request go back to the kernel, and the next
  // request pays a page fault for every 4 KiB of them.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
  StopSignal stop;
  return Serve(options, stop);
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace
}  // namespace cornercut::server

int main(int argc, char** argv) {
  namespace server = cornercut::server;
  // Debian's Abseil otherwise tracks the order of all of gRPC's locks.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  server::Options options;
  if (const auto exit_code = server::ParseFlags(argc, argv, options)) return *exit_code;
  server::StartLogging(options.log_level);
  const absl::Status status = server::Run(options);
  if (status.ok()) return server::kExitSuccess;
  server::Log(server::LogLevel::kError, "failed", {{"message", status.message()}});
  return absl::IsInvalidArgument(status) ? server::kExitBadInput : server::kExitFailure;
}
