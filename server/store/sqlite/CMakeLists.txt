find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)

pathkeeper_library(sqlite PUBLIC pathkeeper::store
                   PRIVATE spdlog::spdlog SQLite::SQLite3 ZLIB::ZLIB)
target_compile_options(pathkeeper_sqlite PRIVATE $<$<CONFIG:Release>:-O2>)
