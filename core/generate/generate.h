#ifndef PATHKEEPER_CORE_GENERATE_GENERATE_H_
#define PATHKEEPER_CORE_GENERATE_GENERATE_H_

// Seeded families of graphs. The same options give the same graph on every platform.

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/model/graph_data.h"

namespace pathkeeper {

// An option that the family has no use for is refused.
struct GenerateOptions {
  // Grids and fat trees take the largest size of their shape that is within this.
  uint64_t nodes = 1024;
  // For the random families, one of: links for each node, or the share of all ordered pairs.
  std::optional<double> arcs_per_node;
  std::optional<double> density;
  // Costs are whole numbers in this range, ends included. Each family has its own default.
  std::optional<int64_t> min_cost;
  std::optional<int64_t> max_cost;
  // Makes every order of magnitude in the range equally likely, instead of every cost.
  bool log_uniform = false;
  uint64_t seed = 1;
};

struct GraphFamily {
  std::string_view name;
  std::string_view description;
};

std::span<const GraphFamily> GraphFamilies();

// The first node is the family's source, from which every node can be reached.
absl::StatusOr<GraphData> GenerateGraph(std::string_view family,
                                        const GenerateOptions& options = {});

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GENERATE_GENERATE_H_
