#ifndef PATHKEEPER_CORE_DYNAMIC_NEXT_HOPS_H_
#define PATHKEEPER_CORE_DYNAMIC_NEXT_HOPS_H_

#include <compare>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/search/tree.h"

namespace pathkeeper {

// The first arc of a path, and the first node after it that is not a LAN.
struct NextHop {
  ArcId arc;
  NodeIndex router;

  friend auto operator<=>(const NextHop&, const NextHop&) = default;

  template <typename H>
  friend H AbslHashValue(H hash, const NextHop& hop) {
    return H::combine(std::move(hash), hop.arc, hop.router);
  }
};

// A shortest-path tree and what it was computed on.
struct TreeInGraph {
  bool IsLan(NodeIndex node) const { return node < is_lan.size() && is_lan[node] != 0; }

  // Whether a shortest path to `tail` can go on to `head` over an arc of this weight and remain
  // one.
  bool IsTight(NodeIndex tail, Weight weight, NodeIndex head) const {
    return tree.distance[tail] + weight == tree.distance[head] && weight != kInfinity &&
           tree.Reaches(tail) && tree.Reaches(head) && graph.MayLeave(tail, tree.root) &&
           head != tree.root && head != tail;
  }

  GraphView graph;
  const ShortestPathTree& tree;
  std::span<const uint8_t> is_lan;  // By node. Nodes past its end are not LANs.
};

// All equal-cost next hops of a tree's nodes: those of every shortest simple path from the root to
// the node or, if the graph is reversed, from the node to the root. A path that meets no router
// before it ends gives none.
//
// Nodes with the same hops share one list, so this takes five bytes a node. Not thread-safe.
class NextHops {
 public:
  // O(nodes + arcs + the lists' lengths), times a logarithm on cycles of weight zero. It can take
  // longer where such cycles join both routers and LANs (see component_hops.h). Behind a negative
  // two-way link it takes a search for each of the root's hops, and in a reversed graph it then
  // finds only the hop of the tree's own path.
  absl::Status Compute(const TreeInGraph& in, Budget& budget);

  // Follows repairs of the tree, given the nodes that they touched (see RepairOptions). Adds to
  // those the nodes whose hops may have changed, and leaves each once. No weight may be negative.
  absl::Status Update(const TreeInGraph& in, std::vector<NodeIndex>& touched, Budget& budget);

  // Sorted. Valid until the next change.
  std::span<const NextHop> Of(NodeIndex node) const;

  // False if a negative two-way link left some hops unfound.
  bool complete() const { return complete_; }

  // Updates leave unused lists behind; Compute drops them.
  bool wasteful() const { return hops_.size() > 2 * computed_hops_ + list_of_.size() + 1024; }

 private:
  using ListId = uint32_t;
  static constexpr ListId kEmptyList = 0;
  enum class Mark : uint8_t { kDone, kToDo, kOnStack };

  std::span<const NextHop> List(ListId id) const {
    return std::span(hops_).subspan(list_ends_[id], list_ends_[id + 1] - list_ends_[id]);
  }
  ListId Append(std::span<const NextHop> hops);
  ListId Intern(LargeVector<NextHop>& hops);
  [[nodiscard]] bool Account(size_t steps, Budget& budget);

  absl::Status ResolveToDo(const TreeInGraph& in, std::span<const NodeIndex> nodes, Budget& budget);
  bool ResolveWithoutCycles(const TreeInGraph& in, NodeIndex start, Budget& budget);
  bool ResolveComponent(const TreeInGraph& in, std::span<const NodeIndex> members, Budget& budget);
  bool SpreadFromRoot(const TreeInGraph& in, std::span<const NodeIndex> members, Budget& budget);
  bool SpreadToRoot(const TreeInGraph& in, std::span<const NodeIndex> members, Budget& budget);
  ListId Gather(const TreeInGraph& in, NodeIndex node, Budget& budget);
  ListId GatherFromRoot(const TreeInGraph& in, NodeIndex node, Budget& budget);
  void ListHopsToRoot(const TreeInGraph& in, NodeIndex node, Budget& budget);
  std::span<const NextHop> OneHopForEachRouter(NodeIndex lan);
  absl::Status TakeParents(const TreeInGraph& in, Budget& budget);
  absl::Status ComputeBySearches(const TreeInGraph& in, Budget& budget);

  LargeVector<ListId> list_of_;  // By node.
  LargeVector<Mark> marks_;
  LargeVector<NextHop> hops_;
  LargeVector<size_t> list_ends_;
  absl::flat_hash_map<size_t, ListId> list_by_hash_;
  size_t computed_hops_ = 0;
  size_t reserved_hops_ = 0;  // How many of hops_ a budget has been told of.
  bool complete_ = true;

  LargeVector<NodeIndex> stack_;
  LargeVector<NextHop> scratch_;
  std::vector<ListId> merged_;
  absl::flat_hash_map<NodeIndex, std::vector<NextHop>> routers_of_lan_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_DYNAMIC_NEXT_HOPS_H_
