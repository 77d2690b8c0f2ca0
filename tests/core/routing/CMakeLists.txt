find_package(nlohmann_json CONFIG REQUIRED)

pathkeeper_test(routing pathkeeper::routing pathkeeper::formats nlohmann_json::nlohmann_json)
