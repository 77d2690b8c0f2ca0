#ifndef PATHKEEPER_CORE_ROUTING_MIN_COST_FLOW_H_
#define PATHKEEPER_CORE_ROUTING_MIN_COST_FLOW_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/numeric/int128.h"
#include "absl/status/statusor.h"

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/routing/split_demand.h"

namespace pathkeeper {

// A cheapest flow between two nodes, grown by successive shortest paths.
//
// The residual graph is never built. Potentials start as the distances to the target, so each
// search visits only nodes on routes no dearer than the one it finds. That, 128-bit sums and
// obeying the budget are why this is not LEMON's solver, which works on the whole graph at once.
//
// Requires non-negative weights, and a source that is not the target. It borrows its thread's
// workspace, so a thread can have only one at a time.
class MinCostFlow {
 public:
  struct Rules {
    bool unit_nodes = false;  // Whether a node can pass on only one unit.
    // Whether a capacity may be exceeded, at a price for each unit that outweighs any route.
    // Requires that units are sent one at a time.
    bool may_overload = false;
  };

  // `capacity` and `budget` must outlive the flow.
  MinCostFlow(const GraphView& graph, NodeIndex source, NodeIndex target, CapacityOfLink capacity,
              const Rules& rules, Budget& budget);
  MinCostFlow(const MinCostFlow&) = delete;
  MinCostFlow& operator=(const MinCostFlow&) = delete;
  ~MinCostFlow();

  // Sends up to `most` more along one cheapest way, and returns how much: 0 if there is no way.
  absl::StatusOr<Bandwidth> Augment(Bandwidth most);

  // Whether the flow exceeds a capacity, which no flow of its size can then avoid.
  bool overloaded() const { return overloaded_; }

  // Takes the flow apart into distinct simple paths, lightest first, that never cross a link in
  // opposite directions. Call it last.
  absl::StatusOr<std::vector<PathShare>> TakePaths();

 private:
  using Cost = absl::int128;
  // With unit nodes a node is two vertices, its entry and its exit; otherwise one that is both.
  using Vertex = size_t;
  // An arc id, or kInnerEdge plus a node for the way from its entry to its exit.
  using Edge = uint64_t;

  // An edge of the residual graph.
  struct Step {
    Vertex to;
    Edge edge;
    bool undoes;  // Whether it takes flow off the edge.
    Cost cost;
  };
  struct State;
  struct Workspace;

  static Workspace& WorkspaceOfThread();

  Vertex EntryOf(NodeIndex node) const { return rules_.unit_nodes ? 2 * Vertex{node} : node; }
  Vertex ExitOf(NodeIndex node) const { return rules_.unit_nodes ? 2 * Vertex{node} + 1 : node; }
  NodeIndex NodeOf(Vertex vertex) const {
    return static_cast<NodeIndex>(rules_.unit_nodes ? vertex / 2 : vertex);
  }
  Bandwidth FlowOn(Edge edge) const;
  Bandwidth CapacityOf(Edge edge) const;

  template <bool kBackwards, typename Visitor>
  void ForEachStep(Vertex vertex, Visitor visit);
  State* Reach(Vertex vertex);
  absl::StatusOr<bool> Search();
  bool FloodFromTarget();
  Bandwidth Push(Bandwidth most);
  Bandwidth TakeOff(std::span<const ArcId> arcs);

  const GraphView graph_;
  const NodeIndex source_;
  const NodeIndex target_;
  const CapacityOfLink capacity_;
  const Rules rules_;
  Budget& budget_;
  Workspace& workspace_;
  absl::flat_hash_map<Edge, Bandwidth> flow_;
  uint32_t round_ = 0;
  bool overloaded_ = false;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_ROUTING_MIN_COST_FLOW_H_
