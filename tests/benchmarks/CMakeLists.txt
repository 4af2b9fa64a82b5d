find_package(benchmark CONFIG REQUIRED)

add_subdirectory(kernels)
add_subdirectory(transport)
add_subdirectory(basis)
