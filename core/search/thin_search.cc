#include "pathkeeper/core/search/thin_search.h"

#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace pathkeeper {

bool SearchThinGraph(const GraphView& graph, NodeIndex root, Budget& budget, Weight* labels,
                     ArcId* parents) {
  constexpr int64_t kMostScansANode = 3;
  enum class State : uint8_t { kIdle, kListed };
  std::vector<State> states(graph.node_count());
  const GraphView view = graph;  // Which no store below can alias.

  // A ring, whose indices wrap by themselves.
  std::array<NodeIndex, 256> list;
  static_assert(kThinFront < list.size());
  uint8_t front = 0;
  uint8_t back = 0;
  list[back++] = root;
  labels[root] = 0;
  for (int64_t scans_left = kThinFront * kMostScansANode; front != back; --scans_left) {
    const NodeIndex node = list[front++];
    states[node] = State::kIdle;
    if (!view.MayLeave(node, root)) continue;
    if (scans_left < 0 || !budget.Spend(1 + view.Out(node).size())) return false;
    const Weight here = labels[node];
    for (const Arc& arc : view.Out(node)) {
      const Weight label = here + arc.weight;
      if (label >= labels[arc.neighbor]) continue;
      const bool is_new = std::exchange(labels[arc.neighbor], label) == kInfinity;
      parents[arc.neighbor] = arc.id;
      if (std::exchange(states[arc.neighbor], State::kListed) == State::kListed) continue;
      if (static_cast<uint8_t>(back - front) == kThinFront) return false;
      list[is_new ? back++ : --front] = arc.neighbor;
      scans_left += is_new ? kMostScansANode : 0;
    }
  }
  return true;
}

}  // namespace pathkeeper
