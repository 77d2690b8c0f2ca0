#include "pathkeeper/core/draw/label_placer.h"

#include <algorithm>
#include <iterator>

#include "pathkeeper/core/formats/text/encoding.h"

namespace pathkeeper::formats {
namespace {

constexpr Point kWordGap = {10, 0};  // So that two labels in a row do not read as one.

}  // namespace

double TextWidth(std::string_view text, double font_size) {
  double ems = 0;
  while (!text.empty()) {
    const char32_t c = TakeCodePoint(text);
    const bool narrow =
        c < 0x80 && std::string_view(" .,:'iljtfrI").find(static_cast<char>(c)) != text.npos;
    ems += c >= 0x2E80 ? 1 : narrow ? 0.35 : c >= 'A' && c <= 'Z' ? 0.72 : 0.62;
  }
  return ems * font_size;
}

std::optional<Point> LabelPlacer::PlaceBeside(Point center, double radius, Point size,
                                              bool insist) {
  constexpr Point kSides[] = {{1, 0}, {-1, 0}, {0, -1}, {0, 1}, {1, -1}, {-1, -1}, {1, 1}, {-1, 1}};
  constexpr double kTaken = 1e6;
  Box best{center, size * 0.5};
  double least = HUGE_VAL;
  for (size_t i = 0; i < 2 * std::size(kSides); ++i) {
    const Point side = kSides[i % std::size(kSides)];
    const bool far = i >= std::size(kSides);
    const bool corner = side.x != 0 && side.y != 0;
    const double reach = (corner ? 0.75 * radius + 1.5 : radius + 4) + (far ? 8 : 0);
    const Box box{center + Point{side.x * (reach + size.x / 2), side.y * (reach + size.y / 2)},
                  size * 0.5};
    // A label that stands off must not seem to belong to a neighbour.
    const Point berth = far ? Point{6, 6} : Point();
    const double penalty = (IsFree({box.center, box.half + berth}) ? 0 : kTaken) + (far ? 3 : 0) +
                           CoveredLines({box.center, box.half + Point{2, 2}});
    if (penalty >= least) continue;
    least = penalty;
    best = box;
  }
  if (least >= kTaken && !insist) return std::nullopt;
  Occupy(best.center, size + kWordGap);
  return best.center;
}

std::optional<Point> LabelPlacer::PlaceAtBest(std::span<const Point> centers, Point size) {
  std::optional<Point> best;
  double least = HUGE_VAL;
  for (const Point center : centers) {
    if (!IsFree({center, size * 0.5})) continue;
    const double covered = CoveredLines({center, size * 0.5 + Point{2, 2}});
    if (covered >= least) continue;
    least = covered;
    best = center;
  }
  if (best) Occupy(*best, size + kWordGap);
  return best;
}

bool LabelPlacer::IsFree(const Box& box) const {
  const Point low = box.center - box.half;
  const Point high = box.center + box.half;
  if (low.x < 0 || low.y < 0 || high.x > map_size_.x || high.y > map_size_.y) return false;
  return std::none_of(boxes_.begin(), boxes_.end(), [&](const Box& other) {
    const Point apart = other.center - box.center;
    return std::abs(apart.x) < box.half.x + other.half.x &&
           std::abs(apart.y) < box.half.y + other.half.y;
  });
}

// A line misses a box if they are apart along x, along y, or across the line.
double LabelPlacer::CoveredLines(const Box& box) const {
  double covered = 0;
  for (const Line& line : lines_) {
    const Point half = (line.to - line.from) * 0.5;
    const Point apart = line.from + half - box.center;
    const bool misses = std::abs(apart.x) > box.half.x + std::abs(half.x) ||
                        std::abs(apart.y) > box.half.y + std::abs(half.y) ||
                        std::abs(apart.x * half.y - apart.y * half.x) >
                            box.half.x * std::abs(half.y) + box.half.y * std::abs(half.x);
    if (!misses) covered += line.weight;
  }
  return covered;
}

}  // namespace pathkeeper::formats
