#include "pathkeeper/core/search/guarded_pape.h"

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace pathkeeper {

bool TryPape(const GraphView& graph, NodeIndex root, size_t widest_front, Budget& budget,
             Weight* labels, ArcId* parents) {
  constexpr int64_t kMostScansANode = 3;
  constexpr int64_t kSpareScans = 384;
  enum class State : uint8_t { kIdle, kListed };
  std::vector<State> states(graph.node_count());
  const GraphView view = graph;  // Which no store below can alias.

  std::vector<NodeIndex> ring(std::bit_ceil(widest_front));
  const size_t mask = ring.size() - 1;
  size_t front = 0;
  size_t back = 0;
  ring[back++] = root;
  labels[root] = 0;
  for (int64_t scans_left = kSpareScans; front != back; --scans_left) {
    const NodeIndex node = ring[front++ & mask];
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
      if (back - front == widest_front) return false;
      ring[(is_new ? back++ : --front) & mask] = arc.neighbor;
      scans_left += is_new ? kMostScansANode : 0;
    }
  }
  return true;
}

}  // namespace pathkeeper
