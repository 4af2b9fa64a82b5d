# A user's project. check.sh builds it against an installed cornercut, and again
# with -DCORNERCUT_GIT_URL, against one fetched as source.
cmake_minimum_required(VERSION 3.25)
project(outside LANGUAGES CXX)

if(CORNERCUT_GIT_URL)
  include(FetchContent)
  set(CORNERCUT_BUILD_CLI OFF CACHE BOOL "")
  FetchContent_Declare(cornercut GIT_REPOSITORY ${CORNERCUT_GIT_URL} GIT_TAG ${CORNERCUT_GIT_TAG})
  FetchContent_MakeAvailable(cornercut)
else()
  find_package(cornercut 0.1 REQUIRED COMPONENTS cbc glpk)
endif()

# Each program names only what it uses, so a missing dependency fails the link.
add_executable(use_core use_core.cc)
target_link_libraries(use_core PRIVATE cornercut::core)
add_executable(use_client use_client.cc)
target_link_libraries(use_client PRIVATE cornercut::client)
add_executable(use_adapters use_adapters.cc)
target_link_libraries(use_adapters PRIVATE cornercut::cbc cornercut::glpk cornercut::embedded)
