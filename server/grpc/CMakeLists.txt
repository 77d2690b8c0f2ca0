pathkeeper_messages(health_api ${CMAKE_CURRENT_SOURCE_DIR} health.proto pathkeeper/health/
                    protobuf::libprotobuf)

pathkeeper_library(grpc PUBLIC pathkeeper::calls gRPC::grpc++
                   PRIVATE pathkeeper_health_api gRPC::grpc spdlog::spdlog)
target_compile_options(pathkeeper_grpc PRIVATE $<$<CONFIG:Release>:-O2>)
