# Read by find_package(pathkeeper). Link one or more of:
#
#   pathkeeper::client   calls a pathkeeperd
#   pathkeeper::live     the engine, in your own process
#   pathkeeper::formats  reads and writes topology files

include(CMakeFindDependencyMacro)

find_dependency(Threads)
find_dependency(absl CONFIG)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)

# The libraries are static, so whoever links them also links what they use inside.
find_dependency(hwy CONFIG)
find_dependency(Iconv)
find_dependency(pugixml CONFIG)
find_dependency(ZLIB)

include(${CMAKE_CURRENT_LIST_DIR}/pathkeeper-targets.cmake)
