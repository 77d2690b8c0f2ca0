find_package(ZLIB REQUIRED)

pathkeeper_library(formats PUBLIC pathkeeper::graph PRIVATE ZLIB::ZLIB absl::str_format)
