find_package(Eigen3 CONFIG REQUIRED)

cornercut_library(
  core
  PUBLIC absl::function_ref absl::status absl::statusor Threads::Threads
  PRIVATE absl::strings PkgConfig::CORNERCUT_HWY $<BUILD_INTERFACE:Eigen3::Eigen>)
target_include_directories(cornercut_core
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
# The files are small and share their headers, so even a development build joins them.
set_target_properties(cornercut_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# Each folder uses only those before it. The first four make up cornercut::core. The
# others share one archive, since programs that link by hand name the released ones.
add_subdirectory(base)
add_subdirectory(kernels)
add_subdirectory(functions)
add_subdirectory(corner)
add_subdirectory(relaxation)
add_subdirectory(model)
add_subdirectory(presolve)
add_subdirectory(heuristics)
add_subdirectory(bounds)
add_subdirectory(search)
