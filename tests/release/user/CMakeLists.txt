# A project that was written against the release. guard.py builds it with
#
#   -DRELEASE=FOLDER    the release's source
#   -DPROBES=FOLDER     what probes.py wrote: a folder for each released target
#   -DEMBED=FOLDER      a checkout to embed, in place of the installed package
cmake_minimum_required(VERSION 3.25)
project(written_against_the_release LANGUAGES CXX)

if(EMBED)
  add_subdirectory(${EMBED} pathkeeper)
else()
  find_package(pathkeeper 0.1 REQUIRED)
endif()
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

# Each links one target only, which must give all that its headers declare.
file(GLOB targets CONFIGURE_DEPENDS RELATIVE ${PROBES} ${PROBES}/*)
foreach(target IN LISTS targets)
  file(GLOB probes CONFIGURE_DEPENDS ${PROBES}/${target}/*.cc)
  add_executable(${target}_probe ${probes})
  target_link_libraries(${target}_probe PRIVATE pathkeeper::${target})
  if(EMBED)
    set_target_properties(${target}_probe PROPERTIES UNITY_BUILD ON)
  endif()
endforeach()
if(EMBED)
  return()
endif()

add_executable(watch_routes ${RELEASE}/client/examples/watch_routes.cc)
target_link_libraries(watch_routes PRIVATE pathkeeper::client)

# The release's unit tests, by its own CMake files and these forms of the functions that they call.
find_package(GTest CONFIG REQUIRED)
set(CMAKE_UNITY_BUILD ON)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/pathkeeper)
file(CREATE_LINK ${RELEASE}/tests ${PROJECT_BINARY_DIR}/include/pathkeeper/tests SYMBOLIC)
file(GLOB sources ${RELEASE}/tests/support/*.cc)
add_library(testing STATIC ${sources})
target_include_directories(testing PUBLIC ${PROJECT_BINARY_DIR}/include)
target_compile_definitions(testing PRIVATE PATHKEEPER_SOURCE_DIR="${RELEASE}")
target_link_libraries(testing PUBLIC pathkeeper::graph GTest::gmock)

function(pathkeeper_test name)
  file(GLOB sources *.cc)
  # The command's own library was never installed.
  list(FILTER sources EXCLUDE REGEX "/printing_test\\.cc$")
  list(REMOVE_ITEM ARGN pathkeeper::command)
  add_executable(${name}_test ${sources})
  target_link_libraries(${name}_test PRIVATE testing GTest::gmock_main ${ARGN})
endfunction()

file(GLOB folders LIST_DIRECTORIES true RELATIVE ${RELEASE} ${RELEASE}/tests/core/*)
list(FILTER folders EXCLUDE REGEX "\\.txt$")
foreach(folder IN LISTS folders ITEMS tests/client)
  add_subdirectory(${RELEASE}/${folder} ${folder})
endforeach()
