#ifndef PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_
#define PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_

// What exhaustive enumeration says about graphs with negative weights.

#include <cstdint>

#include "absl/status/status.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Whether `root` reaches a negative cycle of distinct links and of nodes that relay.
bool ReachesNegativeCycle(const GraphView& graph, NodeIndex root);

// Whether `status` carries such a cycle, in its order of travel in the unreversed graph.
testing::AssertionResult ReportsNegativeCycle(const GraphView& graph, NodeIndex root,
                                              const absl::Status& status);

// Whether `status` names links, all of them two-way, negative and reached from `root`.
testing::AssertionResult NamesNegativeTwoWayLinks(const GraphView& graph, NodeIndex root,
                                                  const absl::Status& status);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_
