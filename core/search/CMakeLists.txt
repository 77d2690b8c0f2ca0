find_package(hwy CONFIG REQUIRED)
find_library(LEMON_LIBRARY lemon REQUIRED)

# LEMON's matching is not valid C++20.
add_library(pathkeeper_matching STATIC negative/matching.cc)
set_target_properties(pathkeeper_matching PROPERTIES CXX_STANDARD 17)
target_include_directories(pathkeeper_matching PRIVATE ${PROJECT_BINARY_DIR}/include/search)
target_link_libraries(pathkeeper_matching PRIVATE ${LEMON_LIBRARY})
pathkeeper_warnings(pathkeeper_matching)
pathkeeper_install_library(matching)

pathkeeper_library(search EXCLUDE "/matching\\.cc$"
                   PUBLIC pathkeeper::graph pathkeeper::queues
                   PRIVATE pathkeeper_matching hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(named/min_plus.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
