pathkeeper_messages(etcd_api ${CMAKE_CURRENT_SOURCE_DIR} etcd.proto pathkeeper/etcd/
                    protobuf::libprotobuf)

pathkeeper_library(etcd
  PUBLIC pathkeeper::store pathkeeper_etcd_api
  PRIVATE pathkeeper::access gRPC::grpc++ spdlog::spdlog)
target_compile_options(pathkeeper_etcd PRIVATE $<$<CONFIG:Release>:-O2>)
