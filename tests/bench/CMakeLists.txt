if(NOT PATHKEEPER_BENCHMARKS)
  return()
endif()

find_package(benchmark CONFIG REQUIRED)
add_subdirectory(peers)

add_executable(idle_server idle_server/main.cc)
target_link_libraries(idle_server PRIVATE pathkeeper::proto)
pathkeeper_warnings(idle_server)

pathkeeper_library(races EXCLUDE "/bench/(engine|idle_server)/"
                   PUBLIC pathkeeper::live pathkeeper::formats pathkeeper::generate
                          pathkeeper::peers pathkeeper::testing benchmark::benchmark)
file(GLOB sources CONFIGURE_DEPENDS engine/*.cc)
add_executable(engine_bench ${sources})
target_link_libraries(engine_bench PRIVATE pathkeeper::races benchmark::benchmark_main)
pathkeeper_warnings(engine_bench)

add_subdirectory(service)

add_custom_target(benchmarks DEPENDS engine_bench service_bench idle_server pathkeeperd)
