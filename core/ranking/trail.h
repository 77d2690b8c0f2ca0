#ifndef PATHKEEPER_CORE_RANKING_TRAIL_H_
#define PATHKEEPER_CORE_RANKING_TRAIL_H_

#include <cstdint>
#include <span>
#include <vector>

#include "pathkeeper/core/graph/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// One node of a path.
struct Hop {
  NodeIndex node;
  ArcId arc;      // That leads to it; kNoArc at the source.
  Weight weight;  // Of the path up to it.
};

// Makes `path` the one that `hops` describe from the source on.
inline const Path& ToPath(std::span<const Hop> hops, Path& path) {
  path.weight = hops.back().weight;
  path.arcs.resize(hops.size() - 1);
  for (size_t i = 0; i < path.arcs.size(); ++i) path.arcs[i] = hops[i + 1].arc;
  return path;
}

// A simple path from the source that grows and shrinks at its end, and finds its nodes in O(1).
class Trail {
 public:
  // Empties it, in O(1) unless the graph is the largest so far.
  void Reset(NodeIndex node_count) {
    if (positions_.size() < node_count) positions_.resize(node_count);
    hops_.clear();
  }

  uint32_t size() const { return static_cast<uint32_t>(hops_.size()); }
  const Hop& operator[](uint32_t position) const { return hops_[position]; }
  const Hop& back() const { return hops_.back(); }
  std::span<const Hop> hops() const { return hops_; }

  // Whether `node` is among the first `count` hops. Positions are never erased, so one counts only
  // if the hop there agrees.
  bool Contains(NodeIndex node, uint32_t count) const {
    return positions_[node] < count && hops_[positions_[node]].node == node;
  }
  bool Contains(NodeIndex node) const { return Contains(node, size()); }

  // Requires !Contains(hop.node).
  void Push(const Hop& hop) {
    positions_[hop.node] = size();
    hops_.push_back(hop);
  }

  // Requires count <= size().
  void Truncate(uint32_t count) { hops_.erase(hops_.begin() + count, hops_.end()); }

 private:
  std::vector<Hop> hops_;
  LargeVector<uint32_t> positions_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_TRAIL_H_
