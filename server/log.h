#ifndef PATHKEEPER_SERVER_LOG_H_
#define PATHKEEPER_SERVER_LOG_H_

namespace pathkeeper {

// Sends spdlog's default logger, and gRPC's own messages through it, to standard error.
void StartLogging();

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_LOG_H_
