find_package(spdlog CONFIG REQUIRED)

pathkeeper_add_folders()
