pathkeeper_library(testing PUBLIC pathkeeper::model GTest::gmock)
target_compile_definitions(pathkeeper_testing PRIVATE PATHKEEPER_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

pathkeeper_add_folders()
