// The server's settings, and how they are read from flags and the environment.

#ifndef CORNERCUT_SERVER_TRANSPORT_FLAGS_H_
#define CORNERCUT_SERVER_TRANSPORT_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "proto/wire/address.h"
#include "server/engine/limits.h"
#include "server/transport/log.h"
#include "server/transport/pool.h"

namespace cornercut::server {

enum ExitCode { kExitSuccess = 0, kExitFailure = 1, kExitBadUsage = 2, kExitBadInput = 3 };

// flags.cc describes each.
struct Options {
  wire::Address listen;
  std::optional<wire::Address> health_listen;
  std::optional<wire::Address> metrics_listen;

  PoolOptions pool;
  // 0 means as many as `pool` has.
  int bound_threads = 0;
  int64_t max_queue_bounds = 128;
  Limits limits;
  int64_t max_message_bytes = int64_t{256} << 20;

  std::string certificate_file;
  std::string key_file;
  std::string client_ca_file;
  std::string token_file;

  double max_connection_age = 300;
  double drain_delay = 0;
  double drain_timeout = 20;
  LogLevel log_level = LogLevel::kInfo;
  bool exit_with_stdin = false;
  bool probe = false;
};

// Returns the exit code if the program should end: after help, or bad usage.
std::optional<ExitCode> ParseFlags(int argc, char** argv, Options& options);

}  // namespace cornercut::server

#endif  // CORNERCUT_SERVER_TRANSPORT_FLAGS_H_
