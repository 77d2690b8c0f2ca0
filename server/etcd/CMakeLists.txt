set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(folder ${generated}/pathkeeper/etcd)
set(outputs ${folder}/etcd.pb.cc ${folder}/etcd.pb.h)
file(MAKE_DIRECTORY ${folder})
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I . --cpp_out=${folder} etcd.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  DEPENDS etcd.proto)
add_custom_target(pathkeeper_generated_etcd DEPENDS ${outputs})
add_dependencies(pathkeeper_generated pathkeeper_generated_etcd)

add_library(pathkeeper_etcd_api STATIC ${outputs})
add_dependencies(pathkeeper_etcd_api pathkeeper_generated)
target_include_directories(pathkeeper_etcd_api SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(pathkeeper_etcd_api PUBLIC protobuf::libprotobuf)

pathkeeper_library(etcd
  PUBLIC pathkeeper::journal pathkeeper_etcd_api
  PRIVATE pathkeeper::access gRPC::grpc++ spdlog::spdlog)
target_compile_options(pathkeeper_etcd PRIVATE $<$<CONFIG:Release>:-O2>)
