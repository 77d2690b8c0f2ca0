#ifndef PATHKEEPER_CORE_GRAPH_DIGRAPH_H_
#define PATHKEEPER_CORE_GRAPH_DIGRAPH_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/adjacency.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A link as one or two arcs.
struct WeightedLink {
  NodeIndex source = kNoNode;  // kNoNode for a link index that is not in use.
  NodeIndex target = kNoNode;
  Weight forward = kInfinity;
  Weight backward = kInfinity;  // Ignored unless two_way.
  bool two_way = false;
};

// A link, and the index that it is to have.
struct IndexedLink {
  LinkIndex index;
  WeightedLink link;
};

// A topology and its weights, which algorithms read through view().
//
// A copy is an O(1) snapshot that later changes do not reach (see SharedArray). Changes cost
// O(degree) at most. Indices must be in range, and weights within kMaxPathWeight along any simple
// path: checking what users send is the job of core/network.
class Digraph {
 public:
  Digraph() = default;

  // Link i of the graph is links[i]. All nodes relay, with no toll.
  Digraph(NodeIndex node_count, std::span<const WeightedLink> links);

  // The same, unless the budget ends.
  static absl::StatusOr<Digraph> Build(NodeIndex node_count, std::span<const WeightedLink> links,
                                       Budget& budget);

  // See CopyGraph.
  static absl::StatusOr<Digraph> CopyOf(
      const GraphView& graph, absl::FunctionRef<Weight(NodeIndex tail, const Arc& arc)> weigh,
      Budget& budget);

  GraphView view() const;

  NodeIndex node_count() const { return static_cast<NodeIndex>(relays_.size()); }
  LinkIndex link_count() const { return static_cast<LinkIndex>(ends_.size() / 2); }

  // kNoNode for a link index that is not in use.
  NodeIndex source(LinkIndex link) const { return ends_[ForwardArc(link)]; }
  NodeIndex target(LinkIndex link) const { return ends_[BackwardArc(link)]; }

  // Adds nodes without arcs until there are `count`.
  void GrowNodes(NodeIndex count);

  void SetRelays(NodeIndex node, bool relays);

  // Only records the toll. The caller adds it to the weights of the arcs that leave the node.
  void SetToll(NodeIndex node, Weight toll);

  // `index` must not be in use. It may lie beyond link_count().
  void AddLink(LinkIndex index, const WeightedLink& link);

  // Returns the link as it was.
  WeightedLink RemoveLink(LinkIndex index);

  // The same for many links, in O(log) for each and O(degree) once for each node that they touch.
  void AddLinks(std::span<const IndexedLink> links);
  void RemoveLinks(std::span<const LinkIndex> links);

  // Returns the weight that the arc had. kInfinity closes it.
  Weight SetWeight(ArcId arc, Weight weight);

  size_t MemoryUsage() const;
  // What the next SetWeight allocates; see SharedArray::BytesToWrite.
  size_t BytesToSetWeights() const { return out_.BytesToSetWeights() + in_.BytesToSetWeights(); }

 private:
  void Fill(NodeIndex node_count, std::span<const WeightedLink> links, Budget& budget);
  void SetEnds(LinkIndex index, NodeIndex source, NodeIndex target);
  void AddArc(ArcId arc, Weight weight);
  void RemoveArc(ArcId arc, Weight weight);
  void Count(Weight weight, int sign);

  Adjacency out_;
  Adjacency in_;
  SharedArray<NodeIndex> ends_;  // The tail of each arc id, and so the head of its opposite.
  SharedArray<uint8_t> relays_;
  SharedArray<Weight> tolls_;
  GraphSummary summary_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_DIGRAPH_H_
