if(NOT CORNERCUT_BUILD_CLI)
  return()
endif()
find_package(ZLIB REQUIRED)

cornercut_test(
  formats_test
  SOURCES choice_table_test.cc dimod_test.cc input_test.cc lists_test.cc lp_test.cc matrix_test.cc model_json_test.cc
          mps_test.cc named_model_test.cc qplib_test.cc readers_test.cc
  PRIVATE cornercut::inputs absl::str_format ZLIB::ZLIB)
set_target_properties(formats_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
