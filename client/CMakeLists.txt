# The Client interface alone, with no transport and no engine.
add_library(cornercut_client_interface INTERFACE)
add_library(cornercut::client_interface ALIAS cornercut_client_interface)
set_target_properties(cornercut_client_interface PROPERTIES EXPORT_NAME client_interface)
target_include_directories(cornercut_client_interface
                           INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(cornercut_client_interface INTERFACE cornercut::messages absl::statusor)

add_subdirectory(remote)
add_subdirectory(embedded)
add_subdirectory(adapters)
if(CORNERCUT_BUILD_CLI)
  add_subdirectory(formats)
  add_subdirectory(solve)
  add_subdirectory(cli)
endif()
