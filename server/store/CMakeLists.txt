pathkeeper_messages(records ${PROJECT_SOURCE_DIR}/proto pathkeeper/storage/v1/records.proto ""
                    pathkeeper::api)

pathkeeper_library(store
  PUBLIC pathkeeper::live
  PRIVATE pathkeeper_records pathkeeper::proto_live spdlog::spdlog)
target_compile_options(pathkeeper_store PRIVATE $<$<CONFIG:Release>:-O2>)

pathkeeper_add_folders()
