add_executable(watch_routes watch_routes.cc)
target_link_libraries(watch_routes PRIVATE pathkeeper::client)
pathkeeper_warnings(watch_routes)
