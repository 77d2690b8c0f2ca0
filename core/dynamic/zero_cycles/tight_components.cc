#include "pathkeeper/core/dynamic/zero_cycles/tight_components.h"

#include <algorithm>
#include <cstdint>

#include "pathkeeper/core/base/workspace.h"

namespace pathkeeper {
namespace {

struct ComponentWorkspace {
  struct Visit {
    NodeIndex node;
    uint32_t next_arc = 0;
  };

  bool IsOpen(NodeIndex node) const {
    return places[node] < open.size() && open[places[node]] == node;
  }

  void Open(NodeIndex node) {
    places[node] = static_cast<uint32_t>(open.size());
    firsts.push_back(places[node]);
    open.push_back(node);
    visits.push_back({node});
  }

  LargeVector<Visit> visits;
  LargeVector<NodeIndex> open;   // The nodes that were met, and whose component is not complete.
  LargeVector<uint32_t> firsts;  // Where in `open` each run that is known to be connected starts.
  LargeVector<uint32_t> places;  // By node. Never cleared, so one counts only if `open` agrees.
};

}  // namespace

bool ForEachTightComponent(const TreeInGraph& in, NodeIndex start, NodeTest is_done, Budget& budget,
                           absl::FunctionRef<bool(std::span<const NodeIndex> members)> visit) {
  auto& space = ThreadWorkspace<ComponentWorkspace>();
  if (space.places.size() < in.graph.node_count()) space.places.resize(in.graph.node_count());
  space.visits.clear();
  space.open.clear();
  space.firsts.clear();
  for (space.Open(start); !space.visits.empty();) {
    if (!budget.Spend()) return false;
    const NodeIndex node = space.visits.back().node;
    if (space.visits.back().next_arc < in.graph.In(node).size()) {
      const Arc& arc = in.graph.In(node)[space.visits.back().next_arc++];
      if (!in.IsTight(arc.neighbor, arc.weight, node) || is_done(arc.neighbor)) continue;
      if (space.IsOpen(arc.neighbor)) {
        while (space.firsts.back() > space.places[arc.neighbor]) space.firsts.pop_back();
      } else {
        space.Open(arc.neighbor);
      }
      continue;
    }
    space.visits.pop_back();
    if (space.firsts.back() != space.places[node]) continue;
    const std::span<NodeIndex> members = std::span(space.open).subspan(space.firsts.back());
    std::sort(members.begin(), members.end());
    if (!visit(members)) return false;
    space.open.resize(space.firsts.back());
    space.firsts.pop_back();
  }
  return true;
}

}  // namespace pathkeeper
