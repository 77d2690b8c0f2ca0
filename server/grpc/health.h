#ifndef PATHKEEPER_SERVER_GRPC_HEALTH_H_
#define PATHKEEPER_SERVER_GRPC_HEALTH_H_

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "grpcpp/server_builder.h"

#include "pathkeeper/server/access/access.h"

namespace pathkeeper {

inline constexpr std::string_view kHealthCheck = "/grpc.health.v1.Health/Check";
inline constexpr std::string_view kHealthWatch = "/grpc.health.v1.Health/Watch";

// The standard health service, and the answer to methods that do not exist.
//
// It is the one service that a caller without a token reaches, and gRPC's own would buffer a
// request of any size for them. This one leaves such a caller's request unread, and answers for the
// server as a whole. Thread-safe.
class HealthService {
 public:
  // `access` must outlive the service. `services` are the names that may be asked about.
  HealthService(const Access& access, std::vector<std::string> services);
  ~HealthService();

  // The service must outlive the server that is built.
  void RegisterWith(grpc::ServerBuilder& builder);

  // It starts as serving. Watchers hear of each change.
  void SetServing(bool serving);

 private:
  class Probe;
  class Methods;
  class UnknownMethods;
  struct State;

  const std::unique_ptr<State> state_;
  const std::unique_ptr<Methods> methods_;
  const std::unique_ptr<UnknownMethods> unknown_methods_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_GRPC_HEALTH_H_
