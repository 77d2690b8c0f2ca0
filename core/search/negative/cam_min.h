#ifndef PATHKEEPER_CORE_SEARCH_NEGATIVE_CAM_MIN_H_
#define PATHKEEPER_CORE_SEARCH_NEGATIVE_CAM_MIN_H_

#include <memory>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/negative/layers.h"
#include "pathkeeper/core/search/negative/simple_paths.h"

namespace pathkeeper {

// CamMin (Lee and Wakabayashi, "Caminhos mínimos em grafos mistos"). A path enters each component
// once, so the components are solved in order, each from the weights at which it can be entered.
//
// The paper tries every pair of nodes of a tree. One pass up it and one down do the same in linear
// time, so a graph without cycles takes O(nodes + arcs). A component with cycles goes to t_join.h,
// whose limit on the weights the caller must check. `target` is a reached node, or kNoNode.
absl::StatusOr<std::unique_ptr<SimplePaths>> CamMin(const GraphView& graph, Layers layers,
                                                    NodeIndex target, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_NEGATIVE_CAM_MIN_H_
