#ifndef PATHKEEPER_CORE_ROUTING_ALTERNATES_H_
#define PATHKEEPER_CORE_ROUTING_ALTERNATES_H_

#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/routing/backups.h"
#include "pathkeeper/core/routing/non_negative.h"

namespace pathkeeper {

// Gives each of `backups` its loop-free alternates, by the inequalities of RFC 5286. `intact` is
// the root's tree in weights.view(), and `hops` are its next hops.
//
// It holds one neighbour's tree at a time, and stops at the first error of `hold`, which is told of
// the bytes that the answer gains.
absl::Status FindAlternates(const NonNegative& weights, const TreeInGraph& intact,
                            const NextHops& hops, absl::FunctionRef<absl::Status(size_t)> hold,
                            Budget& budget, std::span<Backup> backups);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_ALTERNATES_H_
