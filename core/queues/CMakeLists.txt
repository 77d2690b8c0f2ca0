pathkeeper_library(queues PUBLIC pathkeeper::graph)
