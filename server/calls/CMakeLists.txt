pathkeeper_library(calls
  PUBLIC pathkeeper::access pathkeeper::etcd pathkeeper::observe pathkeeper::proto_live absl::cord)
# Little of the time goes here, and -O3 doubles that of compiling it.
target_compile_options(pathkeeper_calls PRIVATE $<$<CONFIG:Release>:-O2>)
