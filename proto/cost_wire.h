#ifndef PATHKEEPER_PROTO_COST_WIRE_H_
#define PATHKEEPER_PROTO_COST_WIRE_H_

// The run of cost changes with which an encoded pathkeeper.v1.Batch begins.
//
// Protobuf's libraries all write a patch with only a short id and a cost as the same few bytes
// around the two, so it is matched as a whole instead of field by field. The run ends at the first
// thing that looks otherwise, and what is left is the encoding of the rest of the batch.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/model/model.h"

namespace pathkeeper {

// Both remove the run from `batch`. The first only counts, and does not look into the ids.
size_t SkipCostChanges(std::string_view& batch);
std::vector<CostChange> TakeCostChanges(std::string_view& batch);

// Stops at an id that is empty or long. Returns how many it wrote.
size_t AppendCostChanges(std::span<const CostChange> changes, std::string& batch);

}  // namespace pathkeeper

#endif  // PATHKEEPER_PROTO_COST_WIRE_H_
