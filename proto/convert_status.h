#ifndef PATHKEEPER_PROTO_CONVERT_STATUS_H_
#define PATHKEEPER_PROTO_CONVERT_STATUS_H_

// Errors, from core to the wire and back. The codes are the same in all three forms.

#include "absl/status/status.h"
#include "grpcpp/support/status.h"

#include "pathkeeper/v1/common.pb.h"

namespace pathkeeper {

// Trailing metadata by which a server vouches that an UNAVAILABLE call changed nothing.
inline constexpr const char* kUnchangedTrailer = "pathkeeper-unchanged";

// Cuts a long message short: it travels in a trailer, and clients drop those past 8 KiB.
grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

void ToProto(const absl::Status& status, v1::Error& message);
absl::Status FromProto(const v1::Error& message);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_CONVERT_STATUS_H_
