#ifndef PATHKEEPER_CORE_ROUTING_DISJOINT_H_
#define PATHKEEPER_CORE_ROUTING_DISJOINT_H_

// Paths that do not fail together. A two-way link is one link, whichever way a path crosses it.
//
// Negative weights are served or refused as by Reweight. The graph must not be reversed. From a
// node to itself there is one empty path.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/derived_cache.h"

namespace pathkeeper {

inline constexpr std::string_view kDisjointAlgorithm = "suurballe";
inline constexpr std::string_view kGroupDisjointAlgorithm = "conflict-search";

// A shared-risk link group. Ids need not be dense.
using GroupId = uint32_t;

// The groups of a link, in any order. The span need only last until the next call.
using GroupsOfLink = absl::FunctionRef<std::span<const GroupId>(LinkIndex)>;

enum class Disjointness {
  kLinks,
  kNodes,  // And links. All paths share the source and the target.
};

struct DisjointOptions {
  // If the paths cannot be disjoint, return those with the least overlap, and among these the
  // lightest. Overlap counts each use after the first of a link, and of a node or group if those
  // are to be disjoint. Where the least overlap takes one path twice, it is listed once.
  bool least_overlap = false;
  // How many shortest-path searches a group-disjoint pair, or paths that overlap, may take.
  size_t max_searches = 20'000;
  // How many nodes the searches for such a pair may reach in all, which bounds them on large
  // graphs.
  size_t max_visits = 20'000'000;
  DerivedCache* cache = nullptr;  // Of this graph. Optional.
};

struct DisjointAnswer {
  std::vector<Path> paths;  // Simple, lightest first. None if the request cannot be met.
  // How many fully disjoint paths were found, up to the number asked for.
  size_t disjoint_count = 0;
  // What several of the paths use although they should not, in ascending order.
  std::vector<LinkIndex> shared_links;
  std::vector<NodeIndex> shared_nodes;
  std::vector<GroupId> shared_groups;
  // False if a limit ended the search, so that a better pair may exist.
  bool proved_optimal = true;
  std::string_view algorithm;
};

// The k disjoint paths of least total weight, as a minimum-cost flow (Suurballe, "Disjoint paths
// in a network"). It takes one search from the target and k that are aimed at it.
absl::StatusOr<DisjointAnswer> FindDisjointPaths(const GraphView& graph, NodeIndex source,
                                                 NodeIndex target, size_t k, Disjointness by,
                                                 const DisjointOptions& options, Budget& budget);

// The two paths of least total weight that share no link and no group. That is NP-hard, so the
// search ends at its limits with the best pair so far, or RESOURCE_EXHAUSTED if it has none.
absl::StatusOr<DisjointAnswer> FindGroupDisjointPair(const GraphView& graph, NodeIndex source,
                                                     NodeIndex target, GroupsOfLink groups,
                                                     const DisjointOptions& options,
                                                     Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_DISJOINT_H_
