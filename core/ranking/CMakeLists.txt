pathkeeper_library(ranking PUBLIC pathkeeper::search)
