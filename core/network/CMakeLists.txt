pathkeeper_library(network PUBLIC pathkeeper::model pathkeeper::search)
