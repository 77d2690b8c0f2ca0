find_package(PkgConfig REQUIRED)
pkg_check_modules(igraph REQUIRED IMPORTED_TARGET igraph)

pathkeeper_library(peers PRIVATE PkgConfig::igraph ${LEMON_LIBRARY})
# LEMON is not valid C++20.
set_target_properties(pathkeeper_peers PROPERTIES CXX_STANDARD 17 COMPILE_FEATURES cxx_std_17
                                                  UNITY_BUILD OFF)
