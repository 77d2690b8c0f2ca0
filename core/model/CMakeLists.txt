pathkeeper_library(model PUBLIC pathkeeper::graph)
