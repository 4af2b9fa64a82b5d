find_package(nlohmann_json CONFIG REQUIRED)

cornercut_test(
  core_test
  SOURCES conformance_test.cc
          corner_files.cc
          function_test.cc
          large_cases.cc
          property_test.cc
          separate_test.cc
          small_cases.cc
          validate_test.cc
  PRIVATE cornercut::core nlohmann_json::nlohmann_json PkgConfig::CORNERCUT_HWY)
# Optimising instrumented test code takes far longer than running it.
if(CORNERCUT_SANITIZE)
  target_compile_options(core_test PRIVATE -O0)
endif()
