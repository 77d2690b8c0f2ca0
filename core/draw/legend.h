#ifndef PATHKEEPER_CORE_DRAW_LEGEND_H_
#define PATHKEEPER_CORE_DRAW_LEGEND_H_

#include <string>

#include "pathkeeper/core/draw/draw.h"
#include "pathkeeper/core/draw/placement.h"
#include "pathkeeper/core/draw/scene.h"

namespace pathkeeper::formats {

struct Legend {
  std::string svg;  // With its top left corner at the origin.
  double height = 0;
};

// Explains the marks that the picture uses, and no others, in rows as wide as the map.
Legend MakeLegend(const GraphData& graph, const DrawOptions& options, const Scene& scene,
                  const Placement& placement);

}  // namespace pathkeeper::formats

#endif  // PATHKEEPER_CORE_DRAW_LEGEND_H_
