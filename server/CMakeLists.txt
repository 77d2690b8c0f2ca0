find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(CLI11 CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

add_subdirectory(access)
add_subdirectory(store)

pathkeeper_messages(health_api ${CMAKE_CURRENT_SOURCE_DIR}/grpc health.proto pathkeeper/health/
                    protobuf::libprotobuf)
# Beast is slow to compile, and no other file needs it.
set_source_files_properties(observe/metrics_listener.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

pathkeeper_library(server EXCLUDE "/main\\.cc$"
  PUBLIC pathkeeper::access pathkeeper::etcd pathkeeper::sqlite pathkeeper::proto_live
         spdlog::spdlog
  PRIVATE pathkeeper::formats pathkeeper_health_api prometheus-cpp::core gRPC::grpc++_reflection
          CLI11::CLI11 ZLIB::ZLIB)
target_compile_definitions(pathkeeper_server PRIVATE PATHKEEPER_VERSION="${PROJECT_VERSION}")
# Little of the time goes here, and -O3 doubles that of compiling it.
target_compile_options(pathkeeper_server PRIVATE $<$<CONFIG:Release>:-O2>)

add_executable(pathkeeperd main/main.cc)
target_link_libraries(pathkeeperd PRIVATE pathkeeper::server)
pathkeeper_warnings(pathkeeperd)
