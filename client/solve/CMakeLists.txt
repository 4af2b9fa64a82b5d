pkg_check_modules(CORNERCUT_GMPXX REQUIRED IMPORTED_TARGET gmpxx)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

cornercut_library(
  solve
  SOURCES checkpoint.cc driver.cc engine_search.cc model_view.cc parallel_client.cc precision.cc
          ranking.cc region.cc resumption.cc scoreboard.cc
          exact/completion.cc exact/exact_search.cc exact/rational_lp.cc
          solvers/backend.cc solvers/linear_model.cc
  PUBLIC cornercut::separator
  PRIVATE cornercut::embedded cornercut::formats absl::cleanup absl::str_format absl::strings
          PkgConfig::CORNERCUT_GMPXX ZLIB::ZLIB nlohmann_json::nlohmann_json)

foreach(solver cbc glpk)
  if(TARGET cornercut::${solver})
    string(TOUPPER ${solver} name)
    target_sources(cornercut_solve PRIVATE solvers/${solver}_backend.cc)
    target_link_libraries(cornercut_solve PRIVATE cornercut::${solver})
    target_compile_definitions(cornercut_solve PRIVATE CORNERCUT_HAS_${name})
  endif()
endforeach()
