#include "pathkeeper/core/draw/draw.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/draw/label_placer.h"
#include "pathkeeper/core/draw/legend.h"
#include "pathkeeper/core/draw/placement.h"
#include "pathkeeper/core/draw/scene.h"
#include "pathkeeper/core/draw/svg.h"
#include "pathkeeper/core/formats/text/escape.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper {
namespace formats {
namespace {

constexpr size_t kMaxDrawnNodes = 20'000;
constexpr size_t kMaxDrawnLinks = 50'000;
constexpr double kPagePadding = 24;
constexpr double kLaneWidth = 3.6;

std::string NameOf(const Node& node) { return node.label.empty() ? node.id : node.label; }

// For a label: the fraction of a large number is clutter.
std::string BriefNumber(double value) {
  return FormatNumber(std::abs(value) < 100 ? value : std::round(value));
}

std::string BothWays(const std::string& there, const std::string& back) {
  return there == back ? there : Cat(there, " / ", back);
}

// How far the middle of a strand lies from the straight line.
double Bulge(double bow, double length) { return bow * std::min(14.0, 4 + length / 10); }

// The shape of a strand, or of a lane `shift` pixels beside it.
struct Curve {
  Curve(Point from, Point to, double bow, double shift) : length((to - from).length()) {
    if (length < 1e-6) {
      const double size = 30 + 8 * bow + 2 * shift;
      data = Cat("M", SvgPoint(from), "C", SvgPoint(from + Point{-size, -size}), " ",
                 SvgPoint(from + Point{size, -size}), " ", SvgPoint(from));
      middle = from + Point{0, -0.75 * size};
      return;
    }
    heading = (to - from) * (1 / length);
    const Point side = {-heading.y, heading.x};
    const Point bulge = side * Bulge(bow, length);
    middle = (from + to) * 0.5 + side * shift + bulge;
    data =
        Cat("M", SvgPoint(from + side * shift),
            bow == 0 ? "L" : Cat("Q", SvgPoint(middle + bulge), " "), SvgPoint(to + side * shift));
  }

  double length;
  std::string data;
  Point middle;
  Point heading = {1, 0};
};

// Bends each straight link that would run through a node that it does not join.
void BendAroundNodes(const GraphData& graph, const Placement& placement, Scene& scene) {
  constexpr double kClearance = 11;
  for (Strand& strand : scene.strands) {
    const GraphData::LinkCore link = graph.link_core(strand.link);
    const Point from = placement.points[link.source];
    const Point span = placement.points[link.target] - from;
    const double length = span.length();
    if (!strand.alone || length < 1) continue;
    double best = 0;
    for (const double bow : {0.0, 0.8, -0.8, 1.5, -1.5, 2.3, -2.3}) {
      double clearance = kClearance;
      for (const Point point : placement.points) {
        const Point offset = point - from;
        const double t = (offset.x * span.x + offset.y * span.y) / (length * length);
        if (t * length < 1 || (1 - t) * length < 1) continue;
        const double aside = (offset.y * span.x - offset.x * span.y) / length;
        clearance = std::min(clearance, std::abs(aside - 4 * t * (1 - t) * Bulge(bow, length)));
      }
      if (clearance <= best + 1) continue;
      best = clearance;
      strand.bow = bow;
    }
  }
}

// Paints a map in layers: links, what is highlighted, nodes and labels.
class MapPainter {
 public:
  MapPainter(const GraphData& graph, const Scene& scene, const Placement& placement,
             DrawOptions::Measure measure)
      : graph_(graph),
        scene_(scene),
        placement_(placement),
        measure_(measure),
        small_(graph.node_count() <= kSmallMapNodes),
        scale_(small_                       ? 1
               : graph.node_count() <= 1000 ? 0.6
                                            : 0.3),
        labels_(placement.size) {}

  std::string Paint() && {
    for (const Strand& strand : scene_.strands) PaintStrand(strand);
    std::vector<NodeIndex> nodes(graph_.node_count());
    std::iota(nodes.begin(), nodes.end(), 0);
    const auto rank = [&](NodeIndex i) {
      return std::tuple(IsEnd(i), scene_.widest_lanes[i] > 0, scene_.degrees[i], kNoNode - i);
    };
    std::sort(nodes.begin(), nodes.end(),
              [&](NodeIndex a, NodeIndex b) { return rank(a) > rank(b); });
    ChooseNames(nodes);
    // A path passes over the nodes that are not on it, and a tree under all.
    const auto plain = std::find_if(nodes.begin(), nodes.end(),
                                    [&](NodeIndex node) { return !IsProminent(node); });
    const auto paint_node = [&](NodeIndex node) { PaintNode(node); };
    for (const Strand& strand : scene_.strands) {
      if (strand.lanes.empty() && strand.up) PaintHighlights(strand);
    }
    for (const Strand& strand : scene_.strands) {
      if (strand.lanes.empty() && !strand.up) PaintHighlights(strand);
    }
    std::for_each(plain, nodes.end(), paint_node);
    for (const Strand& strand : scene_.strands) {
      if (!strand.lanes.empty()) PaintHighlights(strand);
    }
    std::for_each(nodes.begin(), plain, paint_node);
    svg_ += Cat("<g text-anchor=\"middle\" paint-order=\"stroke\" stroke=\"", kMapColor,
                "\" stroke-width=\"3.5\" stroke-linejoin=\"round\">\n");
    for (const NodeIndex node : nodes) {
      if (named_[node]) PaintName(node);
    }
    PaintAmounts();
    return std::move(svg_) + "</g>\n";
  }

 private:
  bool IsEnd(NodeIndex node) const { return node == scene_.source || node == scene_.target; }
  bool IsProminent(NodeIndex node) const { return IsEnd(node) || scene_.widest_lanes[node] > 0; }

  // A large map names what is on a path and the ends of a few links that are down. With no path it
  // adds the best connected node of each neighbourhood.
  void ChooseNames(const std::vector<NodeIndex>& ranked) {
    constexpr size_t kMaxNames = 100;
    constexpr size_t kMaxOtherNames = 16;
    constexpr double kNeighborhood = 150;
    named_.assign(ranked.size(), small_);
    if (small_) return;
    std::vector<Point> places;
    const auto name = [&](NodeIndex node) {
      if (!named_[node]) places.push_back(placement_.points[node]);
      named_[node] = true;
    };
    for (size_t i = 0; i < kMaxNames && IsProminent(ranked[i]); ++i) name(ranked[i]);
    const size_t most = places.size() + kMaxOtherNames;
    for (const Strand& strand : scene_.strands) {
      if (strand.up || places.size() >= most) continue;
      name(graph_.link_core(strand.link).source);
      name(graph_.link_core(strand.link).target);
    }
    if (scene_.widest_lanes[ranked[0]] > 0) return;
    for (const NodeIndex node : ranked) {
      const auto near = [&](Point place) {
        return (place - placement_.points[node]).length() < kNeighborhood;
      };
      if (places.size() < most && std::none_of(places.begin(), places.end(), near)) name(node);
    }
  }

  double Radius(NodeIndex node) const {
    const double by_degree =
        scale_ * (4 + std::min(6.0, std::sqrt(static_cast<double>(scene_.degrees[node]))));
    if (!IsProminent(node)) return by_degree;
    const double lanes = static_cast<double>(scene_.widest_lanes[node]) * kLaneWidth / 2;
    return std::max({by_degree, IsEnd(node) ? 9.0 : 5.5, lanes + 2.5});
  }

  Curve CurveOf(const Strand& strand, double shift = 0) const {
    const GraphData::LinkCore link = graph_.link_core(strand.link);
    return {placement_.points[link.source], placement_.points[link.target], strand.bow, shift};
  }

  std::string Costs(const Strand& strand, std::string (*format)(double)) const {
    const Link link = graph_.link(strand.link);
    const double back = strand.opposite == kNoLink ? link.reverse_cost.value_or(link.cost)
                                                   : graph_.link_core(strand.opposite).cost;
    return BothWays(format(link.cost), format(back));
  }

  std::string Tip(const Strand& strand) const {
    const GraphData::LinkCore link = graph_.link_core(strand.link);
    return Cat(graph_.LinkName(strand.link),
               strand.opposite == kNoLink ? "" : " and " + graph_.LinkName(strand.opposite), ": ",
               NameOf(graph_.node(link.source)), strand.one_way ? " → " : " – ",
               NameOf(graph_.node(link.target)), ", cost ", Costs(strand, FormatNumber),
               strand.up ? "" : ", down");
  }

  void PaintStrand(const Strand& strand) {
    const GraphData::LinkCore link = graph_.link_core(strand.link);
    const Curve curve = CurveOf(strand);
    const double weight = !strand.lanes.empty() ? 200 : strand.in_tree || !strand.up ? 5 : 1;
    labels_.AddLine(placement_.points[link.source], curve.middle, weight);
    labels_.AddLine(placement_.points[link.target], curve.middle, weight);
    if (!strand.up) return;
    std::string marks = SvgStroke(curve.data, kLinkColor, small_ ? 1.6 : 0.8,
                                  small_ ? "" : " stroke-opacity=\"0.7\"");
    if (strand.one_way) marks += SvgArrowhead(curve.middle, curve.heading, 5 * scale_, kFaintInk);
    svg_ += SvgGroup(Tip(strand), marks);
  }

  void PaintHighlights(const Strand& strand) {
    const Curve curve = CurveOf(strand);
    std::string marks;
    if (strand.in_tree) marks += SvgStroke(curve.data, kLaneColors[0], 3 * scale_);
    for (size_t i = 0; i < strand.lanes.size(); ++i) {
      const double lane = static_cast<double>(i) - static_cast<double>(strand.lanes.size() - 1) / 2;
      marks += SvgStroke(CurveOf(strand, lane * (strand.backwards ? -kLaneWidth : kLaneWidth)).data,
                         kLaneColors[strand.lanes[i]], kLaneWidth);
    }
    if (!strand.up) {
      marks += SvgDownStroke(curve.data, 1.8) + SvgCross(curve.middle, 4.5);
      labels_.Occupy(curve.middle, {12, 12});
    }
    if (marks.empty()) return;
    if (strand.one_way)
      marks += SvgArrowhead(curve.middle + curve.heading * (strand.up ? 0 : 14), curve.heading,
                            5 * scale_, kInk);
    svg_ += SvgGroup(Tip(strand), marks);
  }

  void PaintNode(NodeIndex index) {
    const Node node = graph_.node(index);
    NodeStyle style{
        .square = node.pseudonode, .dotted = placement_.guessed[index], .crossed = !node.up};
    // In a crowd, a name needs a node that stands out.
    const bool singled_out = !small_ && named_[index] && !IsProminent(index);
    if (IsProminent(index) || singled_out) style.outline = kInk;
    if (singled_out) style.fill = kFaintInk;
    if (IsEnd(index)) style.fill = kInk;
    if (node.drained) style.fill = kDrainedColor;
    if (!node.up) style.outline = kDownColor;
    const Point center = placement_.points[index];
    svg_ += SvgGroup(node.label.empty() ? node.id : Cat(node.label, " (", node.id, ")"),
                     SvgNode(center, Radius(index), style));
    if (named_[index] || IsProminent(index)) labels_.Occupy(center, Point{2, 2} * Radius(index));
  }

  void PaintName(NodeIndex node) {
    const std::string name = Shortened(NameOf(graph_.node(node)), 28);
    const double size = (graph_.node_count() <= 20 ? 14 : 12) + (IsEnd(node) ? 1 : 0);
    const std::optional<Point> place = labels_.PlaceBeside(
        placement_.points[node], Radius(node),
        {TextWidth(name, size) * (IsEnd(node) ? 1.12 : 1), size + 2}, IsEnd(node));
    if (place)
      svg_ += SvgText(*place, name, size, kInk, IsEnd(node) ? " font-weight=\"bold\"" : "");
  }

  // What the paths or the tree count for a strand. Empty if it is not known.
  std::string Amount(const Strand& strand) const {
    if (measure_ == DrawOptions::Measure::kHops) return "";
    if (measure_ == DrawOptions::Measure::kCost) return Costs(strand, BriefNumber);
    const std::optional<double> delay = graph_.link(strand.link).delay;
    const std::optional<double> back =
        strand.opposite == kNoLink ? delay : graph_.link(strand.opposite).delay;
    return delay && back ? BothWays(BriefNumber(*delay), BriefNumber(*back)) + " ms" : "";
  }

  // Of every strand if there are few, or else of the paths'; and only if the strands differ.
  void PaintAmounts() {
    constexpr size_t kMaxAmounts = 32;
    const std::vector<Strand>& strands = scene_.strands;
    const auto usual = [&](const Strand& strand) { return Amount(strand) == Amount(strands[0]); };
    if (std::all_of(strands.begin(), strands.end(), usual)) return;
    std::vector<const Strand*> chosen;
    for (const Strand& strand : strands) {
      if (strands.size() <= kMaxAmounts || !strand.lanes.empty()) chosen.push_back(&strand);
    }
    if (chosen.size() > kMaxAmounts) return;
    for (const Strand* strand : chosen) PaintAmount(*strand);
  }

  void PaintAmount(const Strand& strand) {
    const std::string text = Amount(strand);
    if (text.empty()) return;
    const Point size = {TextWidth(text, 11), 12};
    const Curve curve = CurveOf(strand);
    const Point heading = curve.heading;
    const double clear = static_cast<double>(strand.lanes.size()) * kLaneWidth / 2 +
                         (strand.up && !strand.one_way ? 4 : 9) +
                         (size.x * std::abs(heading.y) + size.y * std::abs(heading.x)) / 2;
    const double outwards = strand.bow != 0 ? strand.bow : -heading.x;
    std::vector<Point> places;
    for (const double along : {0.0, 0.15, -0.15}) {
      for (const double side : {outwards, -outwards}) {
        places.push_back(CurveOf(strand, std::copysign(clear, side)).middle +
                         heading * (along * curve.length));
      }
    }
    if (const std::optional<Point> place = labels_.PlaceAtBest(places, size)) {
      svg_ += SvgText(*place, text, 11, kFaintInk);
    }
  }

  const GraphData& graph_;
  const Scene& scene_;
  const Placement& placement_;
  DrawOptions::Measure measure_;
  bool small_;
  double scale_;  // Of the ordinary marks.
  LabelPlacer labels_;
  std::vector<bool> named_;  // For each node.
  std::string svg_;
};

std::string Subtitle(const GraphData& graph, const DrawOptions& options, const Scene& scene) {
  const auto name = [&](NodeIndex node) { return Shortened(NameOf(graph.node(node)), 36); };
  std::string text =
      Cat(Count(graph.node_count(), "node"), ", ", Count(graph.link_count(), "link"));
  if (scene.source != kNoNode && scene.target != kNoNode) {
    text += Cat(" · ", options.paths.empty() ? "no path" : Count(options.paths.size(), "path"),
                " from ", name(scene.source), " to ", name(scene.target));
  } else if (scene.source != kNoNode && !options.tree_links.empty()) {
    text += " · tree rooted at " + name(scene.source);
  }
  return text;
}

absl::StatusOr<std::string> ComposePage(const GraphData& graph, const DrawOptions& options,
                                        Scene scene) {
  constexpr double kMinMapWidth = 860;
  const std::string title = Shortened(options.title, 80);
  const std::string subtitle = Subtitle(graph, options, scene);
  const double min_width =
      std::max({kMinMapWidth, 1.12 * TextWidth(title, 21), TextWidth(subtitle, 14)});
  PK_ASSIGN_OR_RETURN(const Placement placement, PlaceNodes(graph, options.layout, min_width));
  if (graph.node_count() <= kSmallMapNodes) BendAroundNodes(graph, placement, scene);
  const Legend legend = MakeLegend(graph, options, scene, placement);
  const double map_top = title.empty() ? 48 : 76;
  const double legend_top = map_top + placement.size.y + 12;
  const std::string width = SvgNumber(placement.size.x + 2 * kPagePadding);
  const std::string height = SvgNumber(legend_top + legend.height + 14);
  const auto at = [](double top) {
    return Cat("<g transform=\"translate(", SvgPoint({kPagePadding, top}), ")\">\n");
  };
  return Cat(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"", width, "\" height=\"", height,
      "\" viewBox=\"0 0 ", width, " ", height, "\" stroke-linecap=\"round\" ",
      "font-family=\"Helvetica, Arial, sans-serif\">\n<title>",
      XmlText(title.empty() ? subtitle : title),
      "</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n",
      title.empty() ? "" : SvgText({kPagePadding, 29}, title, 21, kInk, " font-weight=\"bold\""),
      SvgText({kPagePadding, map_top - 21}, subtitle, 14, kFaintInk), at(map_top), "<rect width=\"",
      SvgNumber(placement.size.x), "\" height=\"", SvgNumber(placement.size.y),
      "\" rx=\"10\" fill=\"", kMapColor, "\"/>\n",
      MapPainter(graph, scene, placement, options.measure).Paint(), "</g>\n", at(legend_top),
      legend.svg, "</g>\n</svg>\n");
}

}  // namespace
}  // namespace formats

absl::StatusOr<std::string> DrawSvg(const GraphData& graph, const DrawOptions& options) {
  if (graph.node_count() > formats::kMaxDrawnNodes) {
    return formats::OverLimit("the picture", formats::kMaxDrawnNodes, "nodes");
  }
  if (graph.link_count() > formats::kMaxDrawnLinks) {
    return formats::OverLimit("the picture", formats::kMaxDrawnLinks, "links");
  }
  PK_ASSIGN_OR_RETURN(formats::Scene scene, formats::MakeScene(graph, options));
  return formats::ComposePage(graph, options, std::move(scene));
}

}  // namespace pathkeeper
