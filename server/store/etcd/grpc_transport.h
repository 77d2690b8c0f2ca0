#ifndef PATHKEEPER_SERVER_STORE_ETCD_GRPC_TRANSPORT_H_
#define PATHKEEPER_SERVER_STORE_ETCD_GRPC_TRANSPORT_H_

#include <memory>

#include "absl/status/statusor.h"

#include "pathkeeper/server/store/etcd/etcd_options.h"
#include "pathkeeper/server/store/etcd/transport.h"

namespace pathkeeper::etcd {

// Talks to one member of the cluster, and moves to the next when that fails, which ends a watch.
// It reads the TLS files at once, and connects later.
absl::StatusOr<std::unique_ptr<Transport>> NewGrpcTransport(const EtcdOptions& options);

}  // namespace pathkeeper::etcd

#endif  // PATHKEEPER_SERVER_STORE_ETCD_GRPC_TRANSPORT_H_
