pathkeeper_library(query PUBLIC pathkeeper::network pathkeeper::routing)
