pathkeeper_library(live PUBLIC pathkeeper::query PRIVATE absl::str_format absl::cleanup)
