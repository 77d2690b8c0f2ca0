find_package(SQLite3 REQUIRED)
find_package(spdlog CONFIG REQUIRED)

pathkeeper_test(store pathkeeper::sqlite pathkeeper::etcd SQLite::SQLite3 spdlog::spdlog)
