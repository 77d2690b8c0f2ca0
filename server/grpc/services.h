#ifndef PATHKEEPER_SERVER_GRPC_SERVICES_H_
#define PATHKEEPER_SERVER_GRPC_SERVICES_H_

#include <memory>
#include <string>
#include <vector>

#include "grpcpp/impl/codegen/service_type.h"

#include "pathkeeper/server/calls/runtime.h"

namespace pathkeeper {

struct GrpcService {
  std::string name;  // As in "pathkeeper.v1.PathService".
  std::unique_ptr<grpc::Service> service;
};

// The services that carry the table of calls over gRPC. `runtime` must outlive them.
std::vector<GrpcService> NewGrpcServices(Runtime& runtime);

}  // namespace pathkeeper

#endif  // PATHKEEPER_SERVER_GRPC_SERVICES_H_
