pathkeeper_library(client PUBLIC pathkeeper::api pathkeeper::formats absl::time
                   PRIVATE pathkeeper::proto)
target_compile_options(pathkeeper_client PRIVATE $<$<CONFIG:Release>:-O2>)
