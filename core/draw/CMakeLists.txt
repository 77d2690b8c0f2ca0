pathkeeper_library(draw PUBLIC pathkeeper::model PRIVATE pathkeeper::formats absl::str_format)
