#include "pathkeeper/core/search/guarded_pape.h"

#include <cstdint>
#include <utility>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/workspace.h"

namespace pathkeeper {

bool TryPape(const GraphView& graph, NodeIndex root, const PapeLimits& limits, Budget& budget,
             Weight* labels, ArcId* parents) {
  const auto [widest_front, spare_work, repeats_percent] = limits;
  enum class State : uint8_t { kUnscanned, kIdle, kListedAgain };
  auto& storage = ThreadWorkspace<LargeVector<State>>();
  storage.assign(graph.node_count(), State::kUnscanned);
  State* const states = storage.data();
  const GraphView view = graph;  // Which no store below can alias.

  // There is a place for each node reached, and none is listed twice, so neither end runs out.
  auto& list = ThreadWorkspace<LargeVector<NodeIndex>, State>();
  if (list.size() < view.node_count()) list.resize(view.node_count());
  NodeIndex* front = list.data();
  NodeIndex* back = front;
  *back++ = root;
  labels[root] = 0;
  for (int64_t credit = 100 * spare_work; front != back;) {
    if (static_cast<size_t>(back - front) > widest_front) return false;
    const NodeIndex node = *front++;
    const bool repeat = std::exchange(states[node], State::kIdle) == State::kListedAgain;
    if (!view.MayLeave(node, root)) continue;
    const size_t work = 1 + view.Out(node).size();
    credit += static_cast<int64_t>(work) * (repeat ? -100 : repeats_percent);
    if (credit < 0 || !budget.Spend(work)) return false;
    const Weight here = labels[node];
    for (const Arc& arc : view.Out(node)) {
      const Weight label = here + arc.weight;
      if (label >= labels[arc.neighbor]) continue;
      const bool is_new = std::exchange(labels[arc.neighbor], label) == kInfinity;
      parents[arc.neighbor] = arc.id;
      if (is_new) {
        *back++ = arc.neighbor;
      } else if (states[arc.neighbor] == State::kIdle) {
        states[arc.neighbor] = State::kListedAgain;
        *--front = arc.neighbor;
      }
    }
  }
  return true;
}

}  // namespace pathkeeper
