pathkeeper_library(generate PUBLIC pathkeeper::model PRIVATE pathkeeper::formats)
