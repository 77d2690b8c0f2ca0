# `cpack` makes one .deb of each component, in build/packages.

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
set(CPACK_PACKAGE_CONTACT "The Pathkeeper project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "routing service for networks that keep changing")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)

set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME pathkeeper)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SECTION net)
string(CONCAT CPACK_DEBIAN_PROGRAMS_DESCRIPTION
       "The server pathkeeperd holds graphs, keeps their shortest-path trees current\n"
       "and answers over gRPC. The command pathkeeper is its client.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SUGGESTS "bash-completion, graphviz")
file(GLOB CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA deploy/debian/*)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(CPACK_DEBIAN_LIBRARIES_PACKAGE_NAME libpathkeeper-dev)
set(CPACK_DEBIAN_LIBRARIES_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARIES_DESCRIPTION
    "Headers, static libraries and CMake files of the C++ client and the engine.")
# What pathkeeper-config.cmake looks for. gRPC's own CMake files insist on its plugins.
string(JOIN ", " CPACK_DEBIAN_LIBRARIES_PACKAGE_DEPENDS
       libabsl-dev libgrpc++-dev libprotobuf-dev protobuf-compiler-grpc libhwy-dev liblemon-dev
       libpugixml-dev libutf8proc-dev zlib1g-dev)

include(CPack)
