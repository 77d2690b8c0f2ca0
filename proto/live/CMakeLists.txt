# The server's side of the conversions. Clients do not need it, or the engine behind it.
find_path(PATHKEEPER_PROTOZERO protozero/pbf_reader.hpp REQUIRED)

pathkeeper_library(proto_live PUBLIC pathkeeper::proto pathkeeper::live)
target_include_directories(pathkeeper_proto_live SYSTEM PRIVATE ${PATHKEEPER_PROTOZERO})
