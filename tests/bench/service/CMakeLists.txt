pathkeeper_library(service_races EXCLUDE "/races/"
                   PUBLIC pathkeeper::races pathkeeper::client pathkeeper::proto)

file(GLOB sources CONFIGURE_DEPENDS races/*.cc)
add_executable(service_bench ${sources})
target_link_libraries(service_bench PRIVATE pathkeeper::service_races pathkeeper::etcd
                      benchmark::benchmark_main)
pathkeeper_warnings(service_bench)
