#ifndef PATHKEEPER_SERVER_GRPC_SERVICES_H_
#define PATHKEEPER_SERVER_GRPC_SERVICES_H_

#include <memory>

#include "grpcpp/impl/service_type.h"

#include "pathkeeper/server/calls/runtime.h"

namespace pathkeeper {

// The handlers. Each converts, calls core/live, and converts back. `runtime` must outlive them.
std::unique_ptr<grpc::Service> NewGraphService(Runtime& runtime);
std::unique_ptr<grpc::Service> NewPathService(Runtime& runtime);
std::unique_ptr<grpc::Service> NewTreeService(Runtime& runtime);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_GRPC_SERVICES_H_
