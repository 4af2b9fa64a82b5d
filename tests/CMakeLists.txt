find_package(GTest CONFIG REQUIRED)

add_subdirectory(core)
add_subdirectory(engine)
add_subdirectory(server)
add_subdirectory(cli)
add_subdirectory(solvers)
