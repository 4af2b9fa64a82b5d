cornercut_library(
  engine
  SOURCES answer_bound.cc
          answer_judge.cc
          catalog.cc
          content_hash.cc
          convert.cc
          convert_model.cc
          engine.cc
          report_structure.cc
          seal.cc
          validate_fields.cc
          validate_model.cc
          validate_request.cc
  PUBLIC cornercut::messages cornercut::core
  PRIVATE cornercut::relaxation absl::strings OpenSSL::Crypto)
# These files spend most of their time in the same headers.
set_target_properties(cornercut_engine PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
