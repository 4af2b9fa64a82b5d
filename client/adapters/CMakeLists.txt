cornercut_library(
  separator
  SOURCES bound_rounds.cc cut_rounds.cc declarations.cc driver.cc engine_link.cc functions.cc recorder.cc
          separator.cc
  PUBLIC cornercut::client_interface
  PRIVATE absl::strings absl::str_format Threads::Threads)

if(TARGET PkgConfig::CORNERCUT_CBC)
  cornercut_library(cbc SOURCES cbc.cc cbc_model.cc PUBLIC cornercut::separator PkgConfig::CORNERCUT_CBC)
endif()

if(TARGET cornercut_libglpk)
  cornercut_library(glpk SOURCES glpk.cc glpk_model.cc PUBLIC cornercut::separator cornercut_libglpk)
endif()
