# A project that uses an installed Pathkeeper.
cmake_minimum_required(VERSION 3.25)
project(uses_installed LANGUAGES CXX)

find_package(pathkeeper 0.1 REQUIRED)

add_executable(remote ../remote.cc)
target_link_libraries(remote PRIVATE pathkeeper::client)

add_executable(embedded ../embedded.cc)
target_link_libraries(embedded PRIVATE pathkeeper::live pathkeeper::formats)
