set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
file(GLOB protos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} pathkeeper/v1/*.proto)
foreach(proto IN LISTS protos)
  string(REPLACE ".proto" "" stem ${generated}/${proto})
  list(APPEND outputs ${stem}.pb.cc ${stem}.pb.h)
  # These all use the same file-local names.
  set_source_files_properties(${stem}.pb.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  if(proto MATCHES "_service")
    list(APPEND outputs ${stem}.grpc.pb.cc ${stem}.grpc.pb.h)
  endif()
endforeach()
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I . --cpp_out=${generated} --grpc_out=${generated}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin> ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS ${protos})
add_custom_target(pathkeeper_generated DEPENDS ${outputs})

# The generated messages and stubs, included as "pathkeeper/v1/<file>.pb.h".
add_library(pathkeeper_api STATIC ${outputs})
add_library(pathkeeper::api ALIAS pathkeeper_api)
add_dependencies(pathkeeper_api pathkeeper_generated)
target_include_directories(pathkeeper_api SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(pathkeeper_api PUBLIC protobuf::libprotobuf gRPC::grpc++)
target_compile_options(pathkeeper_api PRIVATE $<$<CONFIG:Release>:-O2>)
pathkeeper_install_library(api)
list(FILTER outputs INCLUDE REGEX "\\.h$")
pathkeeper_install_headers(v1 ${outputs} ${protos})

pathkeeper_library(proto PUBLIC pathkeeper::api pathkeeper::model PRIVATE absl::synchronization)
if(PATHKEEPER_PROGRAMS)
  add_subdirectory(live)
endif()
