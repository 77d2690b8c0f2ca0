find_package(Boost REQUIRED)
find_library(PATHKEEPER_UTF8PROC utf8proc REQUIRED)

pathkeeper_library(base PUBLIC absl::status absl::statusor absl::strings absl::int128 absl::hash
                   absl::flat_hash_map absl::flat_hash_set absl::function_ref
                   absl::node_hash_map Threads::Threads
                   PRIVATE absl::cleanup ${PATHKEEPER_UTF8PROC} $<BUILD_INTERFACE:Boost::headers>)
