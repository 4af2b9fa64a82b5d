find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# Everything that reads or makes a request but sends none, so it needs no gRPC.
cornercut_library(
  inputs
  SOURCES request_file.cc generate/instances.cc generate/random.cc generate/requests.cc generate/tables.cc
  PUBLIC cornercut::messages cornercut::formats
  PRIVATE absl::flat_hash_set absl::str_format)

cornercut_library(
  commands
  SOURCES connection.cc output.cc read_command.cc separate_command.cc solution_file.cc
          solve_command.cc solve_report.cc start_file.cc loadtest/bound_check.cc
          loadtest/html_report.cc loadtest/load.cc
          loadtest/loadtest_command.cc loadtest/plot.cc loadtest/report.cc loadtest/workload.cc
  PUBLIC cornercut::client cornercut::embedded cornercut::inputs
  PRIVATE cornercut::solve absl::flat_hash_map absl::str_format nlohmann_json::nlohmann_json)

cornercut_program(cornercut SOURCES main.cc PRIVATE cornercut::commands absl::synchronization
                  CLI11::CLI11)
# Parsing flags takes no time, and optimising CLI11 takes a long time.
if(NOT CORNERCUT_SANITIZE)
  target_compile_options(cornercut PRIVATE -Og)
endif()
# The files share their heavy headers, so even a development build joins them.
set_target_properties(cornercut_inputs cornercut_commands
                      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
