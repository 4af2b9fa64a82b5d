# The tests of the adapters and of `solve` share their problems, and so one program.
if(NOT TARGET cornercut::solve OR NOT TARGET cornercut::cbc OR NOT TARGET cornercut::glpk)
  set(missing "The solver tests need the command line, coinor-libcbc-dev and libglpk-dev")
  if("$ENV{CI}")
    message(FATAL_ERROR ${missing})
  endif()
  message(STATUS "${missing}, so they are left out")
  return()
endif()
pkg_check_modules(GMPXX REQUIRED IMPORTED_TARGET gmpxx)
find_package(nlohmann_json CONFIG REQUIRED)

cornercut_test(
  solver_test
  SOURCES ../support/hand_made_model.cc
          adapters/audit_decimal_lp.cc
          adapters/audit_lp.cc
          adapters/audit_test.cc
          adapters/bounds_test.cc
          adapters/cbc_test.cc
          adapters/driver_test.cc
          adapters/examples_test.cc
          adapters/glpk_test.cc
          adapters/outage_test.cc
          adapters/undeclared_test.cc
          cli/solve_program_test.cc
          solve/endings_test.cc
          solve/engine_search_test.cc
          solve/enumeration_test.cc
          solve/known_optima_test.cc
          solve/numbers_test.cc
          solve/small_problems.cc
          solve/solver_share_test.cc
  PRIVATE cornercut::cbc
          cornercut::client
          cornercut::embedded
          cornercut::example_routes
          cornercut::formats
          cornercut::glpk
          cornercut::solve
          nlohmann_json::nlohmann_json
          PkgConfig::GMPXX)
add_dependencies(solver_test cornercut cornercut-server example_bound example_cbc example_glpk example_other_solver)
# The longest test starts first.
set_tests_properties(solver_test PROPERTIES COST 100)
