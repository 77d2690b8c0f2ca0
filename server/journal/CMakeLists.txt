find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(stem pathkeeper/storage/v1/records)
set(outputs ${generated}/${stem}.pb.cc ${generated}/${stem}.pb.h)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${outputs}
  COMMAND protobuf::protoc -I . --cpp_out=${generated} ${stem}.proto
  WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/proto
  DEPENDS ${PROJECT_SOURCE_DIR}/proto/${stem}.proto)
add_custom_target(pathkeeper_generated_records DEPENDS ${outputs})
add_dependencies(pathkeeper_generated pathkeeper_generated_records)

add_library(pathkeeper_records STATIC ${outputs})
add_dependencies(pathkeeper_records pathkeeper_generated)
target_include_directories(pathkeeper_records SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(pathkeeper_records PUBLIC pathkeeper::api)

pathkeeper_library(journal
  PUBLIC pathkeeper::live
  PRIVATE pathkeeper_records pathkeeper::proto_live spdlog::spdlog SQLite::SQLite3 ZLIB::ZLIB)
target_compile_options(pathkeeper_journal PRIVATE $<$<CONFIG:Release>:-O2>)
