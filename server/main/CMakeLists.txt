find_package(CLI11 CONFIG REQUIRED)

pathkeeper_library(main EXCLUDE "/main\\.cc$"
  PUBLIC pathkeeper::grpc spdlog::spdlog
  PRIVATE pathkeeper::formats pathkeeper::sqlite gRPC::grpc++_reflection CLI11::CLI11)
target_compile_definitions(pathkeeper_main PRIVATE PATHKEEPER_VERSION="${PROJECT_VERSION}")
# None of this runs for long.
target_compile_options(pathkeeper_main PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(pathkeeperd main.cc)
target_link_libraries(pathkeeperd PRIVATE pathkeeper::main)
pathkeeper_warnings(pathkeeperd)
