#ifndef PATHKEEPER_CORE_DRAW_PLACEMENT_H_
#define PATHKEEPER_CORE_DRAW_PLACEMENT_H_

// Where the nodes of a picture go.

#include <cmath>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/draw/draw.h"
#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper::formats {

// A map of up to this many nodes has room to name them all.
inline constexpr size_t kSmallMapNodes = 100;

// y grows downwards, as in SVG.
struct Point {
  double x = 0;
  double y = 0;

  friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
  friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
  friend Point operator*(Point a, double factor) { return {a.x * factor, a.y * factor}; }
  double length() const { return std::hypot(x, y); }
};

struct Placement {
  Point size;                 // Of the map, in pixels, margins included.
  std::vector<Point> points;  // For each node.
  std::vector<bool> guessed;  // The node is on a map, and has no coordinates.
};

// The map is as wide as its nodes need, but at least `min_width`.
absl::StatusOr<Placement> PlaceNodes(const GraphData& graph, DrawOptions::Layout layout,
                                     double min_width);

// Positions at any scale, from Graphviz's `dot` program. No name from the graph is given to it.
absl::StatusOr<std::vector<Point>> LayOutWithGraphviz(const GraphData& graph);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_DRAW_PLACEMENT_H_
