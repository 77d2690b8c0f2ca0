#ifndef PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_
#define PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_

// What exhaustive enumeration says about graphs with negative weights.

#include <optional>

#include "absl/status/status.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/search.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {

// Whether `root` reaches a negative cycle of distinct links and of nodes that relay.
bool ReachesNegativeCycle(const GraphView& graph, NodeIndex root);

// Whether `status` carries such a cycle, in its order of travel in the unreversed graph.
testing::AssertionResult ReportsNegativeCycle(const GraphView& graph, NodeIndex root,
                                              const absl::Status& status);

// Whether `status` names links, all of them two-way, negative and reached from `root`.
testing::AssertionResult NamesNegativeTwoWayLinks(const GraphView& graph, NodeIndex root,
                                                  const absl::Status& status);

// Whether `answer` has the distances of the lightest simple paths, the last arc of one such path
// for each node, and is_tree just if its parents spell such paths out.
testing::AssertionResult IsRightTree(const GraphView& graph, NodeIndex root,
                                     const TreeAnswer& answer);

// Whether `path` is a simple path of this weight, or absent if that is kInfinity.
testing::AssertionResult IsPathOfWeight(const GraphView& graph, NodeIndex source, NodeIndex target,
                                        const std::optional<Path>& path, Weight weight);

// A small graph with what RandomGraph gives, and with node and link indices that are not in use.
Digraph GraphWithGaps(const GraphRecipe& recipe, Random& random);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_SEARCH_JUDGE_H_
