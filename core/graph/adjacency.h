#ifndef PATHKEEPER_CORE_GRAPH_ADJACENCY_H_
#define PATHKEEPER_CORE_GRAPH_ADJACENCY_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// Where one node's list lies in the array of all arcs.
struct ArcRange {
  uint32_t first = 0;
  uint32_t count = 0;
};

// An arc, and the node whose list it belongs to.
struct ListedArc {
  NodeIndex node;
  Arc arc;
};

// The arc `id` in a list of an Adjacency, or null. O(log degree).
const Arc* FindArc(std::span<const Arc> list, NodeIndex neighbor, ArcId id);

// The arcs of such a list that lead to `neighbor`. O(log degree).
std::span<const Arc> ArcsTo(std::span<const Arc> list, NodeIndex neighbor);

// One list of arcs for each node, all in one flat array.
//
// A list is sorted by neighbour and then id, so its order does not depend on the order of past
// changes. One that outgrows its place moves to the end of the array with room to spare, and the
// array is compacted once most of it is unused. Copies are O(1) snapshots.
class Adjacency {
 public:
  // A search may read this many entries past the end of any list. They hold valid node indices.
  static constexpr uint32_t kPadding = 4;

  Adjacency() = default;

  // Takes lists that lie one after another, in node order, and sorts each.
  Adjacency(LargeVector<ArcRange> ranges, LargeVector<Arc> arcs);

  std::span<const Arc> operator[](NodeIndex node) const {
    return {arcs_.data() + ranges_[node].first, ranges_[node].count};
  }
  const ArcRange* ranges() const { return ranges_.data(); }
  const Arc* arcs() const { return arcs_.data(); }

  void GrowNodes(NodeIndex count);

  // Amortised O(degree).
  void Insert(NodeIndex node, const Arc& arc);

  // These two require that the arc is there.
  void Erase(NodeIndex node, NodeIndex neighbor, ArcId id);
  Weight SetWeight(NodeIndex node, const Arc& arc);  // Returns the weight that it had.

  // Like Insert and Erase for each of `arcs`, which they sort, but each list is rewritten once.
  void InsertAll(std::span<ListedArc> arcs);
  void EraseAll(std::span<ListedArc> arcs);

  size_t MemoryUsage() const;
  // What the next SetWeight allocates; see SharedArray::BytesToWrite.
  size_t BytesToSetWeights() const { return arcs_.BytesToWrite(); }

 private:
  void InsertSorted(NodeIndex node, std::span<const ListedArc> arcs);
  void EraseSorted(NodeIndex node, std::span<const ListedArc> arcs);
  void MoveToEnd(NodeIndex node, uint32_t more);
  void Compact();

  SharedArray<ArcRange> ranges_;
  SharedArray<uint32_t> capacities_;
  SharedArray<Arc> arcs_{kPadding, Arc{0, kNoArc, kInfinity}};
  size_t arc_count_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_ADJACENCY_H_
