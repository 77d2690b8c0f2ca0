find_package(ZLIB REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(pugixml CONFIG REQUIRED)

pathkeeper_library(formats
  PUBLIC pathkeeper::model
  PRIVATE ZLIB::ZLIB Iconv::Iconv $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>
          pugixml::pugixml absl::node_hash_map absl::str_format)
