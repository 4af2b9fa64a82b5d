# Free of gRPC and Protobuf, so that ThreadSanitizer can check it.
cornercut_library(pool SOURCES cpu_quota.cc pool.cc PUBLIC absl::function_ref Threads::Threads)

find_package(CLI11 CONFIG REQUIRED)
# Its CMake package would also ask for libcurl, which only the push client needs.
pkg_check_modules(CORNERCUT_PROMETHEUS REQUIRED IMPORTED_TARGET prometheus-cpp-pull)

cornercut_program(
  cornercut-server
  SOURCES credentials.cc flags.cc handler.cc log.cc main.cc metrics.cc parse.cc probe.cc
          server.cc service.cc stop_signal.cc
  PRIVATE cornercut::engine cornercut::pool cornercut::service CLI11::CLI11 OpenSSL::Crypto
          PkgConfig::CORNERCUT_PROMETHEUS absl::statusor absl::strings absl::synchronization
          absl::time gRPC::grpc++_reflection)
# Most of these files spend their time in the same gRPC headers.
set_target_properties(cornercut-server PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(flags.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O0)
