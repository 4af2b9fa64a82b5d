# Generated code, compiled once. The messages do not link gRPC.

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
set(CORNERCUT_GENERATED_DIR ${generated} PARENT_SCOPE)

set(protos "")
set(message_sources "")
foreach(name function relaxation separate model bound judge cut_service)
  list(APPEND protos ${CMAKE_CURRENT_SOURCE_DIR}/cornercut/v1/${name}.proto)
  list(APPEND message_sources ${generated}/cornercut/v1/${name}.pb.cc
       ${generated}/cornercut/v1/${name}.pb.h)
endforeach()
set(service_sources ${generated}/cornercut/v1/cut_service.grpc.pb.cc
                    ${generated}/cornercut/v1/cut_service.grpc.pb.h)

add_custom_command(
  OUTPUT ${message_sources}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --cpp_out=${generated} ${protos}
  DEPENDS ${protos})
add_custom_command(
  OUTPUT ${service_sources}
  COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR} --grpc_out=${generated}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          ${CMAKE_CURRENT_SOURCE_DIR}/cornercut/v1/cut_service.proto
  DEPENDS ${protos})

cornercut_library(messages SOURCES ${message_sources} PUBLIC protobuf::libprotobuf)
target_include_directories(cornercut_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
cornercut_library(service SOURCES ${service_sources} PUBLIC cornercut::messages gRPC::grpc++)

# Generated files reuse the names of their static variables.
set_target_properties(cornercut_messages cornercut_service PROPERTIES UNITY_BUILD OFF)
target_compile_options(cornercut_messages PRIVATE -w)
target_compile_options(cornercut_service PRIVATE -w -O1)
