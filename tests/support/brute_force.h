#ifndef PATHKEEPER_TESTS_SUPPORT_BRUTE_FORCE_H_
#define PATHKEEPER_TESTS_SUPPORT_BRUTE_FORCE_H_

// The judge of the algorithms: exhaustive enumeration, which shares no code with them.

#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/graph/graph_view.h"

namespace pathkeeper {

// Every simple path that passes only through nodes that relay, lightest first.
std::vector<Path> AllSimplePaths(const GraphView& graph, NodeIndex source, NodeIndex target);

// The weight of the lightest of those to each node, or kInfinity.
std::vector<Weight> SimplePathDistances(const GraphView& graph, NodeIndex source);

std::vector<Weight> WeightsOf(const std::vector<Path>& paths);

// Whether `walk` leads from source to target over open arcs and nodes that relay, and weighs what
// it says.
testing::AssertionResult IsWalk(const GraphView& graph, NodeIndex source, NodeIndex target,
                                const Path& walk);

// The same, and visits no node twice.
testing::AssertionResult IsSimplePath(const GraphView& graph, NodeIndex source, NodeIndex target,
                                      const Path& path);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SUPPORT_BRUTE_FORCE_H_
