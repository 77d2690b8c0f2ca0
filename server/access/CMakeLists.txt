find_package(OpenSSL REQUIRED)

pathkeeper_library(access
  PUBLIC pathkeeper::base
  PRIVATE absl::time OpenSSL::SSL spdlog::spdlog)
target_compile_options(pathkeeper_access PRIVATE $<$<CONFIG:Release>:-O2>)
