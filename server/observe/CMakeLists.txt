find_package(prometheus-cpp CONFIG REQUIRED)
find_package(ZLIB REQUIRED)

# Beast is slow to compile, and no other file needs it.
set_source_files_properties(metrics_listener.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

pathkeeper_library(observe PUBLIC pathkeeper::store
                   PRIVATE pathkeeper::api prometheus-cpp::core spdlog::spdlog ZLIB::ZLIB)
target_compile_definitions(pathkeeper_observe PRIVATE PATHKEEPER_VERSION="${PROJECT_VERSION}")
target_compile_options(pathkeeper_observe PRIVATE $<$<CONFIG:Release>:-O2>)
