#ifndef PATHKEEPER_CORE_DRAW_SCENE_H_
#define PATHKEEPER_CORE_DRAW_SCENE_H_

// What a picture shows, before it has any geometry.

#include <cstddef>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/draw/draw.h"
#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// Paths after this many share one more lane.
inline constexpr size_t kColoredPaths = 6;

// One line of the picture: a link, or two opposite one-way links in the same state.
struct Strand {
  LinkIndex link = kNoLink;
  LinkIndex opposite = kNoLink;
  double bow = 0;     // Its place among the strands between its nodes, from their middle.
  bool alone = true;  // No other joins its nodes.
  bool up = true;
  bool one_way = false;
  bool in_tree = false;
  bool backwards = false;     // The best path that uses it goes from its target to its source.
  std::vector<size_t> lanes;  // The paths that use it, best first.
};

struct Scene {
  std::vector<Strand> strands;
  NodeIndex source = kNoNode;
  NodeIndex target = kNoNode;
  // For each node.
  std::vector<size_t> degrees;
  std::vector<size_t> widest_lanes;  // The most on one of its strands.
};

// Fails with NOT_FOUND if `options` name a node or link that `graph` lacks.
absl::StatusOr<Scene> MakeScene(const GraphData& graph, const DrawOptions& options);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_DRAW_SCENE_H_
