find_package(SQLite3 REQUIRED)

pathkeeper_test(store pathkeeper::sqlite SQLite::SQLite3)
