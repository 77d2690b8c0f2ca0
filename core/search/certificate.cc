#include "pathkeeper/core/search/certificate.h"

#include <cstdint>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"

namespace pathkeeper {
namespace {

absl::Status Flaw(NodeIndex node, const char* what) {
  return absl::InternalError(absl::StrCat("the tree is not optimal: node index ", node, " ", what));
}

bool HasTightParent(const GraphView& graph, const ShortestPathTree& tree, NodeIndex node) {
  const ArcId arc = tree.parent[node];
  if (LinkOf(arc) >= graph.link_count() || graph.head(arc) != node) return false;
  const NodeIndex tail = graph.tail(arc);
  const Weight weight = graph.weight(arc);
  return weight != kInfinity && tree.Reaches(tail) && graph.MayLeave(tail, tree.root) &&
         tree.distance[tail] + weight == tree.distance[node];
}

// Tight parents can still form a cycle of weight zero that hangs from nothing.
absl::Status VerifyRooted(const GraphView& graph, const ShortestPathTree& tree, Budget& budget) {
  LargeVector<NodeIndex> walked_from(graph.node_count(), kNoNode);
  for (NodeIndex start = 0; start < graph.node_count(); ++start) {
    if (!tree.Reaches(start)) continue;
    NodeIndex node = start;
    while (node != tree.root && walked_from[node] == kNoNode) {
      if (!budget.Spend()) return budget.status();
      walked_from[node] = start;
      node = graph.tail(tree.parent[node]);
    }
    if (walked_from[node] == start) return Flaw(node, "is its own ancestor");
  }
  return absl::OkStatus();
}

bool IsRealPath(const GraphView& graph, NodeIndex source, NodeIndex target, const Path& path) {
  std::vector<bool> left(graph.node_count());
  NodeIndex node = source;
  Weight weight = 0;
  for (const ArcId arc : path.arcs) {
    if (LinkOf(arc) >= graph.link_count() || graph.tail(arc) != node) return false;
    left[node] = true;
    if (graph.weight(arc) == kInfinity || !graph.MayLeave(node, source)) return false;
    weight += graph.weight(arc);
    node = graph.head(arc);
    if (left[node]) return false;
  }
  return node == target && weight == path.weight;
}

}  // namespace

absl::Status VerifyTree(const GraphView& graph, const ShortestPathTree& tree, Budget& budget) {
  if (tree.distance.size() != graph.node_count() || tree.parent.size() != graph.node_count()) {
    return absl::InternalError("the tree is not optimal: it is not of the graph's size");
  }
  if (tree.distance[tree.root] != 0 || tree.parent[tree.root] != kNoArc) {
    return Flaw(tree.root, "is the root but has a distance or a parent");
  }
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    if (!tree.Reaches(node)) {
      if (tree.parent[node] != kNoArc) return Flaw(node, "is unreached but has a parent");
      continue;
    }
    if (node != tree.root && !HasTightParent(graph, tree, node)) {
      return Flaw(node, "is not as far away as its parent arc says");
    }
    if (!graph.MayLeave(node, tree.root)) continue;
    for (const Arc& arc : graph.Out(node)) {
      // A way back to a root that does not relay leads nowhere, whatever it weighs.
      if (!arc.open() || (arc.neighbor == tree.root && !graph.relays(tree.root))) continue;
      if (tree.distance[node] + arc.weight < tree.distance[arc.neighbor]) {
        return Flaw(arc.neighbor, "has a shorter path");
      }
    }
  }
  return VerifyRooted(graph, tree, budget);
}

absl::Status VerifyPath(const GraphView& graph, const ShortestPathTree& potentials,
                        NodeIndex target, const std::optional<Path>& path, Budget& budget) {
  PK_RETURN_IF_ERROR(VerifyTree(graph, potentials, budget));
  if ((path.has_value() ? path->weight : kInfinity) != potentials.distance[target]) {
    return absl::InternalError("the path is not optimal: its weight is not the target's distance");
  }
  if (path.has_value() && !IsRealPath(graph, potentials.root, target, *path)) {
    return absl::InternalError("the path is not optimal: its arcs are no path of its weight");
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> ParentsSpellPaths(const GraphView& graph, const ShortestPathTree& tree,
                                       Budget& budget) {
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend()) return budget.status();
    if (node != tree.root && tree.Reaches(node) && !HasTightParent(graph, tree, node)) return false;
  }
  const bool rooted = VerifyRooted(graph, tree, budget).ok();
  PK_RETURN_IF_ERROR(budget.status());
  return rooted;
}

absl::Status VerifyTree(const GraphView& graph, const ShortestPathTree& tree) {
  Budget unlimited;
  return VerifyTree(graph, tree, unlimited);
}

absl::Status VerifyPath(const GraphView& graph, const ShortestPathTree& potentials,
                        NodeIndex target, const std::optional<Path>& path) {
  Budget unlimited;
  return VerifyPath(graph, potentials, target, path, unlimited);
}

bool ParentsSpellPaths(const GraphView& graph, const ShortestPathTree& tree) {
  Budget unlimited;
  return *ParentsSpellPaths(graph, tree, unlimited);
}

}  // namespace pathkeeper
