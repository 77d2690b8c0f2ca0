pathkeeper_library(dynamic PUBLIC pathkeeper::search PRIVATE absl::inlined_vector)
