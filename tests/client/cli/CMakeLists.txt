if(NOT CORNERCUT_BUILD_CLI)
  return()
endif()
find_package(nlohmann_json CONFIG REQUIRED)

cornercut_test(
  cli_test
  SOURCES corpus_test.cc generate_test.cc loadtest_test.cc program_test.cc
          ../../fuzz/bound_target.cc ../../fuzz/judge_target.cc
          ../../fuzz/problem_target.cc
          ../../fuzz/request_target.cc
  PRIVATE cornercut::commands cornercut::engine absl::str_format nlohmann_json::nlohmann_json)
set_target_properties(cli_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
add_dependencies(cli_test cornercut cornercut-server)
