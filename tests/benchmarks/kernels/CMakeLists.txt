find_package(nlohmann_json CONFIG REQUIRED)

cornercut_program(
  kernel_benchmark
  SOURCES kernel_benchmark.cc peak_memory.cc ../../core/corner_files.cc ../../core/large_cases.cc
  PRIVATE cornercut::core absl::str_format benchmark::benchmark nlohmann_json::nlohmann_json)
