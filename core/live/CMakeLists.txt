find_package(Boost REQUIRED)

pathkeeper_library(live PUBLIC pathkeeper::dynamic pathkeeper::routing
                   PRIVATE $<BUILD_INTERFACE:Boost::headers> absl::str_format absl::cleanup)
