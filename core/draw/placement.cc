#include "pathkeeper/core/draw/placement.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

constexpr size_t kMaxGraphvizNodes = 5'000;
constexpr Point kMapMargin = {96, 44};  // Room for the labels of the outermost nodes.
constexpr double kGoldenAngle = 2.399963;

Point Heading(double angle) { return {std::cos(angle), std::sin(angle)}; }

bool IsOnGlobe(const Node& node) {
  return node.latitude && node.longitude && std::abs(*node.latitude) <= 90 &&
         std::abs(*node.longitude) <= 180;
}

// The longitude of the map's left edge: just past the widest gap, so that a network across the
// Pacific stays in one piece. One that goes round the world is cut where atlases cut it.
double WesternEdge(std::vector<double> longitudes) {
  std::sort(longitudes.begin(), longitudes.end());
  double edge = longitudes.front();
  double widest = longitudes.front() + 360 - longitudes.back() + 45;
  for (size_t i = 1; i < longitudes.size(); ++i) {
    if (longitudes[i] - longitudes[i - 1] <= widest) continue;
    widest = longitudes[i] - longitudes[i - 1];
    edge = longitudes[i];
  }
  return edge;
}

// An equirectangular projection, true to scale at the middle latitude. Requires a node that is not
// guessed.
std::vector<Point> Project(const GraphData& graph, const std::vector<bool>& guessed) {
  std::vector<Point> points(graph.node_count());
  std::vector<double> longitudes;
  double north = -90;
  double south = 90;
  for (size_t i = 0; i < points.size(); ++i) {
    if (guessed[i]) continue;
    const Node node = graph.node(i);
    points[i] = {*node.longitude, -*node.latitude};
    longitudes.push_back(*node.longitude);
    north = std::max(north, *node.latitude);
    south = std::min(south, *node.latitude);
  }
  const double edge = WesternEdge(std::move(longitudes));
  const double narrowing = std::max(0.2, std::cos((north + south) * std::numbers::pi / 360));
  for (Point& point : points) point.x = (point.x < edge ? point.x + 360 : point.x) * narrowing;
  return points;
}

// Turns the points so that they spread most from left to right.
void LayFlat(std::vector<Point>& points) {
  const Point mean = std::accumulate(points.begin(), points.end(), Point()) *
                     (1.0 / static_cast<double>(points.size()));
  Point moment;
  for (Point& p : points) {
    p = p - mean;
    moment = moment + Point{p.x * p.x - p.y * p.y, 2 * p.x * p.y};
  }
  const Point axis = Heading(std::atan2(moment.y, moment.x) / 2);
  for (Point& p : points) p = {p.x * axis.x + p.y * axis.y, p.y * axis.x - p.x * axis.y};
}

// Scales the nodes that are not guessed into the map, and chooses its size to suit them.
void FitToMap(double min_width, Placement& placement) {
  Point low = {HUGE_VAL, HUGE_VAL};
  Point high = low * -1;
  for (size_t i = 0; i < placement.points.size(); ++i) {
    if (placement.guessed[i]) continue;
    const Point p = placement.points[i];
    low = {std::min(low.x, p.x), std::min(low.y, p.y)};
    high = {std::max(high.x, p.x), std::max(high.y, p.y)};
  }
  const size_t nodes = placement.points.size();
  const Point room =
      nodes <= kSmallMapNodes ? Point{1000, nodes <= 20 ? 520.0 : 760.0} : Point{1400, 1000};
  const Point extent = high - low;
  const double scale =
      std::min(room.x / std::max(extent.x, 1e-9), room.y / std::max(extent.y, 1e-9));
  placement.size = {std::ceil(std::max(extent.x * scale + 2 * kMapMargin.x, min_width)),
                    std::ceil(std::max(extent.y * scale, 120.0) + 2 * kMapMargin.y)};
  for (Point& p : placement.points) p = (p - (low + high) * 0.5) * scale + placement.size * 0.5;
}

// Puts each guessed node at the middle of the neighbours that have a place, working outwards from
// the nodes with coordinates. What those do not reach goes along the bottom.
void PlaceGuessed(const GraphData& graph, Placement& placement) {
  std::vector<std::vector<NodeIndex>> neighbors(graph.node_count());
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    neighbors[link.source].push_back(link.target);
    neighbors[link.target].push_back(link.source);
  }
  std::vector<bool> placed(graph.node_count());
  std::vector<NodeIndex> queue;
  const auto place = [&](NodeIndex node, Point point) {
    placement.points[node] = point;
    placed[node] = true;
    queue.push_back(node);
  };
  for (NodeIndex i = 0; i < graph.node_count(); ++i) {
    if (!placement.guessed[i]) place(i, placement.points[i]);
  }
  for (size_t next = 0, stray = 0; next < graph.node_count(); ++next) {
    if (next == queue.size()) {
      while (placed[stray]) ++stray;
      const double across = std::fmod(static_cast<double>(next) * std::numbers::phi, 1);
      place(static_cast<NodeIndex>(stray), {across * placement.size.x, placement.size.y});
    }
    for (const NodeIndex node : neighbors[queue[next]]) {
      if (placed[node]) continue;
      Point sum;
      double count = 0;
      for (const NodeIndex other : neighbors[node]) {
        if (!placed[other]) continue;
        sum = sum + placement.points[other];
        ++count;
      }
      place(node, sum * (1 / count) + Heading(node * kGoldenAngle) * (count == 1 ? 44 : 16));
    }
  }
}

// Nudges apart the nodes that would cover one another, and keeps all within the map.
void Separate(Placement& placement) {
  std::vector<Point>& points = placement.points;
  const double gap = points.size() <= kSmallMapNodes ? 30 : points.size() <= 1000 ? 22 : 0;
  for (int round = 0; round < 40; ++round) {
    for (size_t i = 0; gap > 0 && i < points.size(); ++i) {
      for (size_t j = 0; j < i; ++j) {
        const Point apart = points[i] - points[j];
        if (std::abs(apart.x) >= gap || apart.length() >= gap) continue;
        const Point away = apart.length() < 1e-6 ? Heading(static_cast<double>(i) * kGoldenAngle)
                                                 : apart * (1 / apart.length());
        points[i] = points[i] + away * ((gap - apart.length()) / 2);
        points[j] = points[j] - away * ((gap - apart.length()) / 2);
      }
    }
    for (Point& p : points) {
      p = {std::clamp(p.x, 24.0, placement.size.x - 24),
           std::clamp(p.y, 20.0, placement.size.y - 20)};
    }
  }
}

}  // namespace

absl::StatusOr<Placement> PlaceNodes(const GraphData& graph, DrawOptions::Layout layout,
                                     double min_width) {
  using Layout = DrawOptions::Layout;
  if (graph.node_count() == 0) return Placement{.size = {std::ceil(min_width), 120}};
  Placement placement;
  for (size_t i = 0; i < graph.node_count(); ++i)
    placement.guessed.push_back(!IsOnGlobe(graph.node(i)));
  const auto known =
      static_cast<size_t>(std::count(placement.guessed.begin(), placement.guessed.end(), false));
  if (layout == Layout::kCoordinates ||
      (layout == Layout::kAuto && 2 * known > graph.node_count())) {
    if (known == 0) return Invalid("no node has coordinates; let Graphviz lay the graph out");
    placement.points = Project(graph, placement.guessed);
    FitToMap(min_width, placement);
    PlaceGuessed(graph, placement);
  } else {
    if (graph.node_count() > kMaxGraphvizNodes) {
      return OverLimit("a picture without coordinates", kMaxGraphvizNodes, "nodes");
    }
    PK_ASSIGN_OR_RETURN(placement.points, LayOutWithGraphviz(graph));
    placement.guessed.assign(graph.node_count(), false);
    LayFlat(placement.points);
    FitToMap(min_width, placement);
  }
  Separate(placement);
  return placement;
}

}  // namespace pathkeeper::formats
