# The server's side of the conversions. Clients do not need it, or the engine behind it.
pathkeeper_library(proto_live PUBLIC pathkeeper::proto pathkeeper::live)
