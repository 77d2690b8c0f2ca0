cmake_minimum_required(VERSION 3.25)
project(pathkeeper VERSION 0.2.0 LANGUAGES C CXX)

option(PATHKEEPER_PROGRAMS "Build the programs as well as the libraries" ${PROJECT_IS_TOP_LEVEL})
option(PATHKEEPER_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(PATHKEEPER_TESTS "Build the tests, which need the programs" ${PROJECT_IS_TOP_LEVEL})
option(PATHKEEPER_BENCHMARKS "Build the benchmarks" OFF)
option(PATHKEEPER_UNITY "Compile several files as one" ON)
option(PATHKEEPER_WERROR "Treat warnings as errors" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# Most of the time to compile a file goes to the headers of the libraries, so files are compiled
# several at a time. The price is that file-local names must differ within a target.
set(CMAKE_UNITY_BUILD ${PATHKEEPER_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

include(GNUInstallDirs)
include(cmake/targets.cmake)

find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)

add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(client)
add_subdirectory(core/compat)
if(PATHKEEPER_PROGRAMS)
  add_subdirectory(server)
endif()

if(PATHKEEPER_INSTALL)
  include(cmake/install.cmake)
endif()
if(PATHKEEPER_TESTS AND PATHKEEPER_PROGRAMS)
  enable_testing()
  add_subdirectory(tests)
endif()
