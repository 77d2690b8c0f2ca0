find_package(SQLite3 REQUIRED)

pathkeeper_test(journal pathkeeper::journal SQLite::SQLite3)
