pathkeeper_library(search PUBLIC pathkeeper::graph pathkeeper::queues)
