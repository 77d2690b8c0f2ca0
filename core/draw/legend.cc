#include "pathkeeper/core/draw/legend.h"

#include <algorithm>

#include "pathkeeper/core/draw/label_placer.h"
#include "pathkeeper/core/draw/svg.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {
namespace {

constexpr double kLegendFontSize = 13;
constexpr double kLegendRowHeight = 26;
constexpr std::string_view kSampleLine = "M0,0L26,0";
constexpr Point kSampleCenter = {13, 0};

class LegendRows {
 public:
  explicit LegendRows(double width) : width_(width) {}

  void Add(const std::string& sample, const std::string& text) {
    const double width = 36 + TextWidth(text, kLegendFontSize);
    if (legend_.svg.empty() || x_ + width > width_) {
      x_ = 0;
      legend_.height += kLegendRowHeight;
    }
    legend_.svg +=
        Cat("<g transform=\"translate(", SvgPoint({x_, legend_.height - kLegendRowHeight / 2}),
            ")\">", sample, SvgText({36, 0}, text, kLegendFontSize, kInk), "</g>\n");
    x_ += width + 18;
  }

  void AddNode(const NodeStyle& style, const std::string& text) {
    Add(SvgNode({20, 0}, 6, style), text);
  }

  const Legend& legend() const { return legend_; }

 private:
  double width_;
  double x_ = 0;
  Legend legend_;
};

// `amount` is a number or a range.
std::string Measured(DrawOptions::Measure measure, const std::string& amount) {
  if (measure == DrawOptions::Measure::kHops) return amount + " hops";
  return measure == DrawOptions::Measure::kDelay ? amount + " ms" : "cost " + amount;
}

void ExplainPaths(const DrawOptions& options, LegendRows& rows) {
  const std::vector<DrawnPath>& paths = options.paths;
  for (size_t i = 0; i < std::min(paths.size(), kColoredPaths + 1); ++i) {
    const std::string cost = FormatNumber(paths[i].cost);
    std::string text = Cat("Path ", i + 1, ": ");
    if (i == kColoredPaths && paths.size() > i + 1) {
      text = Cat("Paths ", i + 1, " to ", paths.size(), ": ",
                 Measured(options.measure, Cat(cost, " to ", FormatNumber(paths.back().cost))));
    } else {
      if (options.measure != DrawOptions::Measure::kHops) {
        text += Measured(options.measure, cost) + ", ";
      }
      text += Count(paths[i].links.size(), "hop");
    }
    rows.Add(SvgStroke(kSampleLine, kLaneColors[i], 4), text);
  }
}

void ExplainLinks(const std::vector<Strand>& strands, LegendRows& rows) {
  const auto some = [&](bool (*test)(const Strand&)) {
    return std::any_of(strands.begin(), strands.end(), test);
  };
  if (some([](const Strand& strand) { return strand.in_tree; })) {
    rows.Add(SvgStroke(kSampleLine, kLaneColors[0], 3), "Shortest-path tree");
  }
  if (some([](const Strand& strand) { return strand.up && !strand.one_way; })) {
    rows.Add(SvgStroke(kSampleLine, kLinkColor, 1.8), "Link");
  }
  if (some([](const Strand& strand) { return strand.one_way; })) {
    rows.Add(
        SvgStroke(kSampleLine, kLinkColor, 1.8) + SvgArrowhead(kSampleCenter, {1, 0}, 5, kFaintInk),
        "One-way link");
  }
  if (some([](const Strand& strand) { return !strand.up; })) {
    rows.Add(SvgDownStroke(kSampleLine, 1.8) + SvgCross(kSampleCenter, 4), "Link down");
  }
}

}  // namespace

Legend MakeLegend(const GraphData& graph, const DrawOptions& options, const Scene& scene,
                  const Placement& placement) {
  LegendRows rows(placement.size.x);
  ExplainPaths(options, rows);
  ExplainLinks(scene.strands, rows);
  bool down = false;
  bool drained = false;
  bool lan = false;
  bool guessed = false;
  for (size_t i = 0; i < graph.node_count(); ++i) {
    const Node node = graph.node(i);
    down |= !node.up;
    drained |= node.drained;
    lan |= node.pseudonode;
    guessed |= placement.guessed[i];
  }
  if (down) rows.AddNode({.outline = kDownColor, .crossed = true}, "Node down");
  if (drained) rows.AddNode({.fill = kDrainedColor}, "Drained");
  if (lan) rows.AddNode({.square = true}, "LAN");
  if (guessed) rows.AddNode({.dotted = true}, "No coordinates");
  return rows.legend();
}

}  // namespace pathkeeper::formats
