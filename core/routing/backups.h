#ifndef PATHKEEPER_CORE_ROUTING_BACKUPS_H_
#define PATHKEEPER_CORE_ROUTING_BACKUPS_H_

// What a router can do, by itself and at once, when one of its links fails: hand packets to a
// loop-free alternate (RFC 5286), or steer them along its new shortest path with a segment list
// (TI-LFA). Until the network converges, all other routers still forward as before the failure.
//
// A *router* is a node that is not a LAN's pseudonode. Only routers are destinations, neighbours
// and ends of segments.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/derived_cache.h"

namespace pathkeeper {

inline constexpr std::string_view kBackupAlgorithm = "ti-lfa";

// A router that one of the root's links leads to, directly or across a LAN.
struct Neighbor {
  NodeIndex node = kNoNode;
  LinkIndex link = kNoLink;

  friend auto operator<=>(const Neighbor&, const Neighbor&) = default;
};

// A neighbour none of whose shortest paths to the destination returns to the root, or crosses the
// LAN that the failed link leads to. Every alternate is therefore link-protecting.
struct Alternate {
  Neighbor neighbor;
  Weight weight = 0;             // From the root to the destination, this way.
  bool node_protecting = false;  // Its paths also avoid the routers that were the next hops.
  bool downstream = false;       // It is nearer to the destination than the root was.
};

// One instruction to the router that holds the packet: bring it to `node`.
struct Segment {
  NodeIndex node = kNoNode;
  // Empty for a node segment, which follows all shortest paths of the intact graph. An adjacency
  // segment names its arc, or the arcs into and out of a LAN.
  std::vector<ArcId> arcs;
};

// The root sends the packet to `first_hop`. From there it follows the segments, and then the
// shortest paths of the intact graph to the destination. No branch of that returns to the root, and
// each weighs what `path` does.
struct Repair {
  Path path;  // A shortest path without the failed link.
  Neighbor first_hop;
  std::vector<Segment> segments;    // As few as can steer along `path`; often none.
  std::vector<Neighbor> next_hops;  // Of all shortest paths without the link, in order.
};

struct Backup {
  LinkIndex link = kNoLink;  // The one that fails.
  NodeIndex destination = kNoNode;
  Weight weight_before = 0;
  bool affected = true;               // Whether all its shortest paths start on the link.
  std::vector<Alternate> alternates;  // Lightest first.
  std::optional<Repair> repair;       // Nothing if the failure cuts the destination off.
};

struct BackupOptions {
  LinkIndex link = kNoLink;  // Only this link, which must be the root's. By default, each of them.
  // Also list the destinations that keep a shortest path, and so need no backup. Those that did not
  // use the link at all have no alternates.
  bool include_unaffected = false;
  std::span<const uint8_t> pseudonodes;  // By node, not 0 for a LAN. Empty if there are none.
  size_t max_bytes = size_t{1} << 28;    // A larger answer is RESOURCE_EXHAUSTED.
  DerivedCache* cache = nullptr;         // Of this graph. Optional.
};

// The backups of `root`, ordered by link and then destination. It takes one tree for each of the
// root's links and one for each neighbour.
//
// A link that does not touch the root is INVALID_ARGUMENT. Negative weights are served or refused
// as by Reweight. `graph` must not be reversed.
absl::StatusOr<std::vector<Backup>> FindBackups(const GraphView& graph, NodeIndex root,
                                                const BackupOptions& options, Budget& budget);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_BACKUPS_H_
