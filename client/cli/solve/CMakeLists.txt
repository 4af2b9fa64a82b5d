find_package(Eigen3 CONFIG REQUIRED)

cornercut_library(
  solve
  SOURCES evaluate.cc exchange_search.cc flip_search.cc linear_model.cc scoreboard.cc solve.cc
          solve_command.cc solve_report.cc
  PUBLIC cornercut::readers cornercut::separator
  PRIVATE cornercut::embedded absl::str_format absl::strings Eigen3::Eigen
          nlohmann_json::nlohmann_json)

foreach(solver cbc glpk)
  if(TARGET cornercut::${solver})
    string(TOUPPER ${solver} name)
    target_sources(cornercut_solve PRIVATE ${solver}_backend.cc)
    target_link_libraries(cornercut_solve PRIVATE cornercut::${solver})
    target_compile_definitions(cornercut_solve PRIVATE CORNERCUT_HAS_${name})
  endif()
endforeach()
