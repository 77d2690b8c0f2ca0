find_package(GTest CONFIG REQUIRED)
include(GoogleTest)

pathkeeper_add_folders()
