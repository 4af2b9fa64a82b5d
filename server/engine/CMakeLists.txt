cornercut_library(
  engine
  SOURCES catalog.cc content_hash.cc convert.cc engine.cc validate_request.cc
  PUBLIC cornercut::messages cornercut::core
  PRIVATE cornercut::relaxation absl::strings OpenSSL::Crypto)
