cornercut_library(
  client
  SOURCES remote_client.cc replicas.cc stream.cc
  PUBLIC cornercut::client_interface
  PRIVATE cornercut::service absl::strings absl::random_random Threads::Threads)
