find_package(Eigen3 CONFIG REQUIRED)
pkg_check_modules(CORNERCUT_GMPXX REQUIRED IMPORTED_TARGET gmpxx)

cornercut_library(
  solve
  SOURCES backend.cc bound_search.cc checker.cc completion.cc cut_choice.cc design_value.cc
          engine_model.cc exact_search.cc
          exchange_search.cc flip_search.cc intervals.cc linear_model.cc local_search.cc
          magnitudes.cc precision.cc progress_log.cc rational_lp.cc reduction.cc scoreboard.cc
          solve.cc solve_command.cc solve_report.cc
  PUBLIC cornercut::formats cornercut::separator absl::str_format
  PRIVATE cornercut::embedded cornercut::outputs absl::strings Eigen3::Eigen
          nlohmann_json::nlohmann_json PkgConfig::CORNERCUT_GMPXX)

foreach(solver cbc glpk)
  if(TARGET cornercut::${solver})
    string(TOUPPER ${solver} name)
    target_sources(cornercut_solve PRIVATE ${solver}_backend.cc)
    target_link_libraries(cornercut_solve PRIVATE cornercut::${solver})
    target_compile_definitions(cornercut_solve PRIVATE CORNERCUT_HAS_${name})
  endif()
endforeach()
