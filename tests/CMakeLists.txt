find_package(GTest CONFIG REQUIRED)

add_subdirectory(core)
add_subdirectory(engine)
add_subdirectory(server)
add_subdirectory(cli)
add_subdirectory(solvers)

if(TARGET solver_test)
  add_test(NAME manual COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/manual/check_manual.py
                               ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endif()
