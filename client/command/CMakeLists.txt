find_package(CLI11 CONFIG REQUIRED)

pathkeeper_library(command EXCLUDE "main\\.cc$" PUBLIC pathkeeper::client
                   PRIVATE pathkeeper::draw pathkeeper::generate pathkeeper::proto pathkeeper::routing
                           CLI11::CLI11 absl::str_format)
target_compile_definitions(pathkeeper_command PRIVATE PATHKEEPER_VERSION="${PROJECT_VERSION}")
# Nothing here runs long enough to repay the time that optimising further takes.
target_compile_options(pathkeeper_command PRIVATE $<$<CONFIG:Release>:-O1>)

add_executable(pathkeeper main.cc)
target_link_libraries(pathkeeper PRIVATE pathkeeper::command pathkeeper::proto)
pathkeeper_warnings(pathkeeper)
