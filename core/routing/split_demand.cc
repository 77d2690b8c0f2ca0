#include "pathkeeper/core/routing/split_demand.h"

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/routing/min_cost_flow.h"
#include "pathkeeper/core/routing/non_negative.h"

namespace pathkeeper {

absl::StatusOr<Split> SplitDemand(const GraphView& graph, NodeIndex source, NodeIndex target,
                                  Bandwidth demand, CapacityOfLink capacity,
                                  const SplitOptions& options, Budget& budget) {
  if (demand <= 0) return absl::InvalidArgumentError("the bandwidth to carry must be above 0");
  PK_ASSIGN_OR_RETURN(const NonNegative weights,
                      NonNegative::Of(graph, source, options.cache, budget));
  if (source == target) return Split{demand, {{Path{}, demand}}};

  MinCostFlow flow(weights.view(), source, target, capacity, {}, budget);
  Split split;
  for (size_t searches = 1; split.carried < demand; ++searches) {
    PK_ASSIGN_OR_RETURN(const Bandwidth sent, flow.Augment(demand - split.carried));
    if (sent == 0) break;
    if (searches > options.max_searches) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the split stopped at its limit of ", options.max_searches,
                       " searches; ask for less bandwidth, or exclude the narrowest links"));
    }
    split.carried += sent;
  }
  PK_ASSIGN_OR_RETURN(split.paths, flow.TakePaths());
  for (PathShare& part : split.paths) part.path.weight += weights.Offset(source, target);
  return split;
}

}  // namespace pathkeeper
