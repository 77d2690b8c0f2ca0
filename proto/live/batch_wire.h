#ifndef PATHKEEPER_PROTO_LIVE_BATCH_WIRE_H_
#define PATHKEEPER_PROTO_LIVE_BATCH_WIRE_H_

// Batches to and from the encoding of pathkeeper.v1.Batch.
//
// A feed is nearly all patches of a link's numbers, and making two generated messages for each
// costs more than applying it. So a batch of only those is coded directly, and all else by the
// generated code. Both ways read and refuse the same, though only the direct one fills
// Batch::first_costs.

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/model/model.h"

namespace pathkeeper {

absl::StatusOr<Batch> DecodeBatch(std::string_view encoded);

// Replaces `encoded`. False if the batch is too large for Protobuf.
bool EncodeBatch(const Batch& batch, std::string& encoded);

// A StreamUpdatesRequest, read just far enough to decide whether to take it.
struct SkimmedUpdate {
  std::string graph;
  std::string batch;  // Encoded.
  size_t changes = 0;
};

absl::StatusOr<SkimmedUpdate> SkimUpdate(std::string_view request);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_LIVE_BATCH_WIRE_H_
