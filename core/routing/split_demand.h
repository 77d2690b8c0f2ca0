#ifndef PATHKEEPER_CORE_ROUTING_SPLIT_DEMAND_H_
#define PATHKEEPER_CORE_ROUTING_SPLIT_DEMAND_H_

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/derived_cache.h"

namespace pathkeeper {

inline constexpr std::string_view kSplitAlgorithm = "successive-shortest-paths";

// Bits a second, or any other whole unit. Any value from 0 up is safe from overflow.
using Bandwidth = int64_t;

// What a link can carry, in both directions together. Asked only about open links.
using CapacityOfLink = absl::FunctionRef<Bandwidth(LinkIndex)>;

struct SplitOptions {
  // A demand that needs more augmenting paths than this is RESOURCE_EXHAUSTED.
  size_t max_searches = 100'000;
  DerivedCache* cache = nullptr;  // Of this graph. Optional.
};

struct PathShare {
  Path path;
  Bandwidth share = 0;
};

struct Split {
  // The sum of the shares: the demand or, if that cannot be met, the most that can.
  Bandwidth carried = 0;
  std::vector<PathShare> paths;  // Simple and distinct, lightest first.
};

// Carries as much of `demand` as the links allow, at the least sum of share times weight.
//
// A demand that is not positive is INVALID_ARGUMENT. From a node to itself, one empty path carries
// all. Negative weights are served or refused as by Reweight. `graph` must not be reversed.
absl::StatusOr<Split> SplitDemand(const GraphView& graph, NodeIndex source, NodeIndex target,
                                  Bandwidth demand, CapacityOfLink capacity,
                                  const SplitOptions& options, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_SPLIT_DEMAND_H_
