add_subdirectory(readers)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/solve/CMakeLists.txt)
  add_subdirectory(solve)
endif()
