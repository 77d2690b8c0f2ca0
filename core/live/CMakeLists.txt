find_package(Boost REQUIRED)

pathkeeper_library(live PUBLIC pathkeeper::dynamic pathkeeper::routing
                   PRIVATE Boost::headers absl::str_format absl::cleanup)
