cornercut_library(embedded SOURCES embedded.cc PUBLIC cornercut::client_interface
                  PRIVATE cornercut::engine cornercut::core)
