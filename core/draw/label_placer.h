#ifndef PATHKEEPER_CORE_DRAW_LABEL_PLACER_H_
#define PATHKEEPER_CORE_DRAW_LABEL_PLACER_H_

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "pathkeeper/core/draw/placement.h"

namespace pathkeeper::formats {

// An estimate, in pixels: the viewer chooses the font.
double TextWidth(std::string_view text, double font_size);

// Finds room for labels on a map, first come first served. Sizes are width and height.
class LabelPlacer {
 public:
  explicit LabelPlacer(Point map_size) : map_size_(map_size) {}

  // No label will cover this.
  void Occupy(Point center, Point size) { boxes_.push_back({center, size * 0.5}); }

  // Labels prefer not to cover a line, the more so the greater its weight.
  void AddLine(Point from, Point to, double weight) { lines_.push_back({from, to, weight}); }

  // The center of the best place beside a circle, which is then occupied. If there is no free one,
  // nothing, unless `insist` is set.
  std::optional<Point> PlaceBeside(Point center, double radius, Point size, bool insist);

  // The free one of `centers` that covers least, the earliest on a tie, which is then occupied.
  std::optional<Point> PlaceAtBest(std::span<const Point> centers, Point size);

 private:
  struct Box {
    Point center;
    Point half;
  };
  struct Line {
    Point from;
    Point to;
    double weight;
  };

  bool IsFree(const Box& box) const;
  double CoveredLines(const Box& box) const;

  Point map_size_;
  std::vector<Box> boxes_;
  std::vector<Line> lines_;
};

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_DRAW_LABEL_PLACER_H_
