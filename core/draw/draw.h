#ifndef PATHKEEPER_CORE_DRAW_DRAW_H_
#define PATHKEEPER_CORE_DRAW_DRAW_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper {

struct DrawnPath {
  double cost = 0;                 // In the picture's measure.
  std::vector<std::string> links;  // Ids, in order.
};

struct DrawOptions {
  enum class Layout {
    kAuto,         // On coordinates if most nodes have them, and otherwise by Graphviz.
    kCoordinates,  // Nodes that have none are placed among their neighbours.
    kGraphviz,
  };

  enum class Measure { kCost, kDelay, kHops };

  std::string title;
  std::string source;  // Id of the node where the paths start, or of the tree's root. Optional.
  std::string target;  // Id of the node where the paths end. Optional.
  std::vector<DrawnPath> paths;         // Best first.
  std::vector<std::string> tree_links;  // Ids.
  Layout layout = Layout::kAuto;
  Measure measure = Measure::kCost;  // What the paths or the tree minimise.
};

// An SVG picture of `graph` with the paths or the tree highlighted, what is down marked, and a
// legend. Fails with NOT_FOUND for an unknown id, FAILED_PRECONDITION if it needs Graphviz and that
// is not installed, and RESOURCE_EXHAUSTED for a graph too large to draw.
absl::StatusOr<std::string> DrawSvg(const GraphData& graph, const DrawOptions& options = {});

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DRAW_DRAW_H_
