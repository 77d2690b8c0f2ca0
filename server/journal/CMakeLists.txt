find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

pathkeeper_messages(records ${PROJECT_SOURCE_DIR}/proto pathkeeper/storage/v1/records.proto ""
                    pathkeeper::api)

pathkeeper_library(journal
  PUBLIC pathkeeper::live
  PRIVATE pathkeeper_records pathkeeper::proto_live spdlog::spdlog SQLite::SQLite3 ZLIB::ZLIB)
target_compile_options(pathkeeper_journal PRIVATE $<$<CONFIG:Release>:-O2>)
