# A project that builds Pathkeeper from its repository, given as -DREPOSITORY=URL -DCOMMIT=HASH.
cmake_minimum_required(VERSION 3.25)
project(uses_fetched LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(pathkeeper GIT_REPOSITORY ${REPOSITORY} GIT_TAG ${COMMIT})
FetchContent_MakeAvailable(pathkeeper)

add_executable(remote ../remote.cc)
target_link_libraries(remote PRIVATE pathkeeper::client)
