#ifndef PATHKEEPER_CORE_RANKING_SIDETRACKS_H_
#define PATHKEEPER_CORE_RANKING_SIDETRACKS_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/ranking/listing.h"
#include "pathkeeper/core/ranking/target_tree.h"

namespace pathkeeper {

using JunctionId = uint32_t;
using SidetrackId = uint32_t;

inline constexpr JunctionId kTargetJunction = 0;
inline constexpr SidetrackId kNoSidetrack = 0;  // Its loss is kInfinity.

// A node of the tree to the target.
struct Junction {
  Weight distance;
  NodeIndex node;
  ArcId arc;        // The tree's arc from it,
  JunctionId next;  // and where that leads.
};

// An arc between two nodes of the tree that is not the tree's own.
struct Sidetrack {
  Weight loss = kInfinity;  // How much heavier the best walk over it is than the tree's path.
  JunctionId tail = 0;
  NodeIndex head = kNoNode;
  ArcId arc = kNoArc;
};

// The part of a TargetTree that a listing has touched, with the sidetracks of each junction in
// order of loss. A listing keeps returning to a small corner of the graph, so that is copied into
// arrays which stay in the cache, each piece when it is first asked for.
class Sidetracks {
 public:
  // Maps nodes to junctions. Needs no clearing, so its next user can have it as it is.
  using Scratch = LargeVector<JunctionId>;

  static Scratch& ThreadScratch();

  Sidetracks(Listing& listing, const TargetTree& tree, Scratch& scratch);

  Weight distance(NodeIndex node) const { return tree_.distance(node); }

  // Requires a node of the tree.
  JunctionId Find(NodeIndex node) {
    const JunctionId id = ids_[node];
    return id < junctions_.size() && junctions_[id].node == node ? id : AddJunctions(node);
  }

  size_t junction_count() const { return junctions_.size(); }

  // References last until the next call that is not const.
  const Junction& junction(JunctionId id) const { return junctions_[id]; }
  const Sidetrack& operator[](SidetrackId id) const { return sidetracks_[id]; }

  // Each list ends with kNoSidetrack.
  SidetrackId First(JunctionId tail) {
    if (firsts_[tail] == kUnknown) firsts_[tail] = Extend(tail, kNoSidetrack);
    return firsts_[tail];
  }
  SidetrackId After(SidetrackId id) {
    if (afters_[id] == kUnknown) {
      const SidetrackId after = Extend(sidetracks_[id].tail, id);
      afters_[id] = after;
    }
    return afters_[id];
  }

  // The tree's own arc from `tail` as a sidetrack that comes before First, for a path that does not
  // take it.
  SidetrackId TreeArc(JunctionId tail);

  size_t MemoryUsage() const { return BytesOf(junctions_) + BytesOf(sidetracks_); }

 private:
  static constexpr SidetrackId kUnknown = std::numeric_limits<SidetrackId>::max();

  JunctionId AddJunctions(NodeIndex node);
  SidetrackId Extend(JunctionId tail, SidetrackId last);
  void AppendFirstBatch(JunctionId tail);
  void AppendBatchAfter(Sidetrack last, size_t batch);

  Listing& listing_;
  TargetTree tree_;
  Scratch& ids_;
  std::vector<Junction> junctions_;
  std::vector<SidetrackId> firsts_;  // By junction.
  std::vector<Sidetrack> sidetracks_;
  std::vector<SidetrackId> afters_;  // By sidetrack.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_SIDETRACKS_H_
