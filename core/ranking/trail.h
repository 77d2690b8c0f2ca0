#ifndef PATHKEEPER_CORE_RANKING_TRAIL_H_
#define PATHKEEPER_CORE_RANKING_TRAIL_H_

#include <cstdint>
#include <memory>
#include <span>

#include "pathkeeper/core/base/large_vector.h"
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
    if (positions_.size() < node_count) {
      hops_ = std::make_unique_for_overwrite<Hop[]>(node_count);  // Mostly never paged in.
      positions_.resize(node_count);
    }
    end_ = hops_.get();
  }

  uint32_t size() const { return static_cast<uint32_t>(end_ - hops_.get()); }
  const Hop& operator[](uint32_t position) const { return hops_[position]; }
  const Hop& back() const { return end_[-1]; }
  std::span<const Hop> hops() const { return {hops_.get(), end_}; }

  // Whether `node` is among the first `count` hops. Positions are never erased, so one counts only
  // if the hop there agrees.
  bool Contains(NodeIndex node, uint32_t count) const {
    return positions_[node] < count && hops_[positions_[node]].node == node;
  }
  bool Contains(NodeIndex node) const { return Contains(node, size()); }

  // Requires Contains(node).
  uint32_t position(NodeIndex node) const { return positions_[node]; }

  // Requires !Contains(hop.node).
  void Push(const Hop& hop) {
    positions_[hop.node] = size();
    *end_++ = hop;
  }

  // Requires count <= size().
  void Truncate(uint32_t count) { end_ = hops_.get() + count; }

 private:
  std::unique_ptr<Hop[]> hops_;
  Hop* end_ = nullptr;
  LargeVector<uint32_t> positions_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_TRAIL_H_
