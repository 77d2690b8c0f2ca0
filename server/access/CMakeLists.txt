find_package(OpenSSL REQUIRED)

pathkeeper_library(access
  PUBLIC pathkeeper::base gRPC::grpc++
  PRIVATE gRPC::grpc protobuf::libprotobuf absl::time OpenSSL::SSL spdlog::spdlog)
target_compile_options(pathkeeper_access PRIVATE $<$<CONFIG:Release>:-O2>)
