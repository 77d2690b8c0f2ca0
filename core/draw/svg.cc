#include "pathkeeper/core/draw/svg.h"

#include <algorithm>

#include "pathkeeper/core/formats/text/encoding.h"
#include "pathkeeper/core/formats/text/escape.h"
#include "pathkeeper/core/formats/text/messages.h"
#include "pathkeeper/core/formats/text/values.h"

namespace pathkeeper::formats {

std::string SvgNumber(double value) { return FormatNumber(std::round(value * 10) / 10 + 0.0); }

std::string SvgPoint(Point point) { return Cat(SvgNumber(point.x), ",", SvgNumber(point.y)); }

std::string SvgStroke(std::string_view data, std::string_view color, double width,
                      std::string_view more) {
  return Cat("<path d=\"", data, "\" fill=\"none\" stroke=\"", color, "\" stroke-width=\"",
             SvgNumber(width), '"', more, "/>");
}

std::string SvgDownStroke(std::string_view data, double width) {
  return SvgStroke(data, kDownColor, width, " stroke-dasharray=\"4 6\"");
}

std::string SvgCross(Point center, double size) {
  const std::string data =
      Cat("M", SvgPoint(center + Point{-size, -size}), "L", SvgPoint(center + Point{size, size}),
          "M", SvgPoint(center + Point{-size, size}), "L", SvgPoint(center + Point{size, -size}));
  return SvgStroke(data, kDownColor, std::max(1.2, size / 2));
}

std::string SvgArrowhead(Point center, Point heading, double size, std::string_view color) {
  const Point along = heading * size;
  const Point across = Point{-along.y, along.x} * 0.75;
  return Cat("<path d=\"M", SvgPoint(center + along), "L", SvgPoint(center - along + across), "L",
             SvgPoint(center - along - across), "Z\" fill=\"", color, "\"/>");
}

std::string SvgNode(Point center, double radius, const NodeStyle& style) {
  const std::string shape =
      style.square
          ? Cat("<rect x=\"", SvgNumber(center.x - radius), "\" y=\"", SvgNumber(center.y - radius),
                "\" width=\"", SvgNumber(2 * radius), "\" height=\"", SvgNumber(2 * radius), '"')
          : Cat("<circle cx=\"", SvgNumber(center.x), "\" cy=\"", SvgNumber(center.y), "\" r=\"",
                SvgNumber(radius), '"');
  return Cat(shape, " fill=\"", style.fill, "\" stroke=\"", style.outline, "\" stroke-width=\"",
             SvgNumber(std::min(1.8, 0.3 * radius)),
             style.dotted ? "\" stroke-dasharray=\"1 3.4" : "", "\"/>",
             style.crossed ? SvgCross(center, 0.5 * radius) : "");
}

std::string SvgText(Point place, std::string_view text, double size, std::string_view color,
                    std::string_view more) {
  return Cat("<text x=\"", SvgNumber(place.x), "\" y=\"", SvgNumber(place.y + 0.35 * size),
             "\" font-size=\"", SvgNumber(size), "\" fill=\"", color, '"', more, ">", XmlText(text),
             "</text>\n");
}

std::string SvgGroup(std::string_view tip, std::string_view content) {
  return Cat("<g><title>", XmlText(Spelt(tip)), "</title>", content, "</g>\n");
}

std::string Shortened(std::string_view text, size_t max_characters) {
  const std::string printable = Spelt(text);
  std::string_view rest = printable;
  for (size_t i = 0; i < max_characters && !rest.empty(); ++i) TakeCodePoint(rest);
  return rest.empty() ? printable : printable.substr(0, printable.size() - rest.size()) + "…";
}

}  // namespace pathkeeper::formats
