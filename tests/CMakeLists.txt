find_package(GTest CONFIG REQUIRED)

add_subdirectory(core)
add_subdirectory(core/bounds)
add_subdirectory(server/engine)
add_subdirectory(core/relaxation)
add_subdirectory(server/transport)
add_subdirectory(client/cli)
add_subdirectory(client/formats)
add_subdirectory(client/scenarios)
add_subdirectory(client)

add_test(NAME layout COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/layout/check_includes.py)
add_test(NAME names COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/layout/check_names.py)

if(TARGET solver_test)
  add_test(NAME manual COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/manual/check_manual.py
                               ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  add_test(NAME differential_solve
           COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/differential/solve_command.py --models=60)
  set_tests_properties(differential_solve PROPERTIES ENVIRONMENT
                                                     "PATH=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}:$ENV{PATH}")
endif()
