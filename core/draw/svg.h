#ifndef PATHKEEPER_CORE_DRAW_SVG_H_
#define PATHKEEPER_CORE_DRAW_SVG_H_

// The marks and colours that a picture's map and legend share.

#include <array>
#include <string>
#include <string_view>

#include "pathkeeper/core/draw/placement.h"
#include "pathkeeper/core/draw/scene.h"

namespace pathkeeper::formats {

inline constexpr std::string_view kInk = "#1f2937";
inline constexpr std::string_view kFaintInk = "#64748b";
inline constexpr std::string_view kLinkColor = "#aeb9c8";
inline constexpr std::string_view kDownColor = "#dc2626";
inline constexpr std::string_view kDrainedColor = "#fcd34d";
inline constexpr std::string_view kMapColor = "#f6f8fb";

// Okabe and Ito's colours, which colour-blind readers can tell apart. Red is kept for what is down.
inline constexpr std::array<std::string_view, kColoredPaths + 1> kLaneColors = {
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d9cb1e", "#6b7280"};

std::string SvgNumber(double value);
std::string SvgPoint(Point point);

// A stroked path with the outline `data`. `more` is further attributes, each after a space.
std::string SvgStroke(std::string_view data, std::string_view color, double width,
                      std::string_view more = "");
std::string SvgDownStroke(std::string_view data, double width);
std::string SvgCross(Point center, double size);
std::string SvgArrowhead(Point center, Point heading, double size, std::string_view color);

struct NodeStyle {
  std::string_view fill = "#ffffff";
  std::string_view outline = kFaintInk;
  bool square = false;
  bool dotted = false;
  bool crossed = false;
};

std::string SvgNode(Point center, double radius, const NodeStyle& style);

// `text`, escaped, with its middle at the height of `place`.
std::string SvgText(Point place, std::string_view text, double size, std::string_view color,
                    std::string_view more = "");

// A group that shows `tip` under the pointer.
std::string SvgGroup(std::string_view tip, std::string_view content);

// `text` made printable, and cut to `max_characters` with an ellipsis.
std::string Shortened(std::string_view text, size_t max_characters);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_DRAW_SVG_H_
