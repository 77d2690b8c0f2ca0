pathkeeper_library(graph PUBLIC pathkeeper::base)
