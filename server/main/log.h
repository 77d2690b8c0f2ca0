#ifndef PATHKEEPER_SERVER_MAIN_LOG_H_
#define PATHKEEPER_SERVER_MAIN_LOG_H_

#include "pathkeeper/server/calls/options.h"

namespace pathkeeper {

// Sends spdlog's default logger, and through it the messages of gRPC and Protobuf and that of an
// uncaught exception, to standard error. An entry is one line, whatever its message holds.
void StartLogging(const ServerOptions& options);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_MAIN_LOG_H_
