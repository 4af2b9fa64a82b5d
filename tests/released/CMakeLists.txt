# The C++ examples of 4aa9762 as a user's project. tests/package/check.sh builds it against an
# installed cornercut, with -DRELEASED naming where extract.sh wrote that commit's files.
cmake_minimum_required(VERSION 3.25)
project(released LANGUAGES CXX)
find_package(cornercut 0.1 REQUIRED COMPONENTS cbc glpk)

include_directories(${RELEASED})
link_libraries(cornercut::cbc cornercut::glpk cornercut::client cornercut::embedded)
foreach(name bound_model cbc_max_cut glpk_design)
  add_executable(${name} ${RELEASED}/examples/${name}.cc)
endforeach()
file(GLOB sources ${RELEASED}/examples/other_solver/*.cc)
add_executable(other_solver ${sources})
