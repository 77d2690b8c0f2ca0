#ifndef PATHKEEPER_CORE_RANKING_STRETCH_H_
#define PATHKEEPER_CORE_RANKING_STRETCH_H_

// What the algorithms of Katoh, Ibaraki and Mine and of Hershberger, Maxel and Suri share: where
// Yen searches from each node of a path, they cover a whole stretch of it with two trees.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"

#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/node_map.h"
#include "pathkeeper/core/ranking/subgraph_search.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {

using SharedHops = std::shared_ptr<const std::vector<Hop>>;

// The simple paths that leave `path` at a position in [begin, end), but not by a `banned` arc, all
// of which start at `begin`.
struct Stretch {
  std::span<const Hop> PrefixTo(uint32_t position) const {
    return std::span(*path).first(position + 1);
  }

  SharedHops path;
  uint32_t begin = 0;
  uint32_t end = 0;
  std::vector<ArcId> banned;
};

// All of `path` from `begin` on.
inline Stretch RestOf(const SharedHops& path, uint32_t begin) {
  return {path, begin, static_cast<uint32_t>(path->size() - 1)};
}

// The lightest path of a stretch.
struct Deviation {
  Weight weight() const { return hops.back().weight; }
  size_t MemoryUsage() const { return BytesOf(hops) + BytesOf(*from.path) + BytesOf(from.banned); }

  Stretch from;
  uint32_t fork = 0;  // The last position that it shares with from.path.
  std::vector<Hop> hops;
};

// Lists the lightest path and returns it, or null if the listing is over.
SharedHops ListFirstPath(Listing& listing, SubgraphSearch& search);

// A tree from the start of a stretch and a tree to the target, both containing the stretch's path.
// A node's *exit* is the position at which the first tree leaves the path for it, and its *entry*
// the position at which the second joins the path from it.
class StretchTrees {
 public:
  // An arc off the path from the first tree to the second, and so a walk to the target.
  struct Bridge {
    Weight weight = kInfinity;  // Of that walk.
    NodeIndex tail = kNoNode;
    NodeIndex head = kNoNode;
    ArcId arc = kNoArc;
  };

  explicit StretchTrees(Listing& listing) : listing_(listing) {}

  // Whether a bridge counts.
  using BridgeFilter = absl::FunctionRef<bool(const Bridge&)>;

  // Grows the trees, and returns the lightest bridge that counts among those whose tail's exit is
  // in the stretch. Of bridges that tie, it prefers one that Rejoins. Nothing if all are heavier
  // than `cutoff`, or if the budget ends.
  //
  // Requires that the stretch's path be the lightest with its prefix and no banned arc. The stretch
  // must outlive the calls below.
  std::optional<Bridge> FindLightest(const Stretch& stretch, Weight cutoff, BridgeFilter counts);

  uint32_t exit(NodeIndex node) { return anchors_[node].exit; }
  uint32_t entry(NodeIndex node) { return anchors_[node].entry; }

  // Whether the walk over `bridge` comes back to the path after where it left it.
  bool Rejoins(const Bridge& bridge) { return entry(bridge.head) > exit(bridge.tail); }

  // The walk over `bridge` without its loops, which must weigh nothing. If `retrace`, it rejoins
  // the path at the head's exit, backwards along the first tree, which must be as light.
  Deviation Cross(const Bridge& bridge, bool retrace);

 private:
  struct Anchors {
    uint32_t exit = 0;
    uint32_t entry = 0;  // Zero if the node is not in the second tree.
    bool on_path = false;
  };

  bool Grow(Weight limit);
  Bridge ScanBridges(BridgeFilter counts);
  bool IsTaken(NodeIndex tail, ArcId arc);

  Listing& listing_;
  const Stretch* stretch_ = nullptr;
  SubgraphSearch from_start_;
  SubgraphSearch to_target_;
  NodeMap<Anchors> anchors_;
  Trail trail_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_STRETCH_H_
