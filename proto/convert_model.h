#ifndef PATHKEEPER_PROTO_CONVERT_MODEL_H_
#define PATHKEEPER_PROTO_CONVERT_MODEL_H_

// Nodes, links and batches, from messages to core types and back. Values are carried over as they
// are: core/network checks them.

#include "absl/status/statusor.h"

#include "pathkeeper/core/model/model.h"
#include "pathkeeper/v1/graph.pb.h"

namespace pathkeeper {

Node FromProto(const v1::Node& message);
Link FromProto(const v1::Link& message);

// INVALID_ARGUMENT if a change is of no kind that this version knows.
absl::StatusOr<Batch> FromProto(const v1::Batch& message);

// `message` must be empty.
void ToProto(const Node& node, v1::Node& message);
void ToProto(const Link& link, v1::Link& message);
void ToProto(const Batch& batch, v1::Batch& message);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_CONVERT_MODEL_H_
