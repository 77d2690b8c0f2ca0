# What `cmake --install` adds to the libraries, which install themselves (see targets.cmake).
# There are two components: "programs" and "libraries".

include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/pathkeeper)
install(EXPORT pathkeeper NAMESPACE pathkeeper:: FILE pathkeeper-targets.cmake
        DESTINATION ${package_folder} COMPONENT libraries)
# Every release keeps what the earlier ones offered, whatever its major version.
write_basic_package_version_file(pathkeeper-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/pathkeeper-config.cmake ${PROJECT_BINARY_DIR}/pathkeeper-config-version.cmake
        DESTINATION ${package_folder} COMPONENT libraries)

if(NOT PATHKEEPER_PROGRAMS)
  return()
endif()

install(TARGETS pathkeeperd pathkeeper COMPONENT programs)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT programs)
install(FILES client/examples/backbone.json deploy/prometheus/alerts.yml
              deploy/grafana/dashboards/pathkeeper.json
        DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT programs)

# systemd looks in lib on every architecture.
install(FILES deploy/systemd/pathkeeperd.service DESTINATION lib/systemd/system COMPONENT programs)
install(FILES deploy/systemd/sysusers.conf RENAME pathkeeper.conf DESTINATION lib/sysusers.d
        COMPONENT programs)

# The command writes its own completion.
set(completion ${PROJECT_BINARY_DIR}/completion.bash)
install(CODE "execute_process(COMMAND [[$<TARGET_FILE:pathkeeper>]] completion
                              OUTPUT_FILE [[${completion}]] COMMAND_ERROR_IS_FATAL ANY)"
        COMPONENT programs)
install(FILES ${completion} RENAME pathkeeper
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT programs)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/debian_packages.cmake)
endif()
