#include "pathkeeper/core/routing/min_cost_flow.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/routing/distance_to.h"
#include "pathkeeper/core/routing/sparse_map.h"

namespace pathkeeper {
namespace {

constexpr uint64_t kInnerEdge = uint64_t{1} << 32;
// Far above the weight of any set of paths, and small enough to pay on each edge of one.
constexpr absl::int128 kOverloadPrice = absl::MakeInt128(int64_t{1} << 26, 0);
// The flood from the target takes one vertex for this many that the search does.
constexpr size_t kScansPerFlood = 4;

struct QueuedVertex {
  absl::int128 distance;
  size_t vertex;

  friend bool operator<(const QueuedVertex& a, const QueuedVertex& b) {
    return a.distance > b.distance;
  }
};

}  // namespace

struct MinCostFlow::State {
  Cost potential;  // At most the cost of the way to the target in the residual graph.
  // These four are of the search numbered `round`. The distance is in reduced costs.
  Cost distance = 0;
  Vertex parent = 0;
  Edge edge = 0;
  bool undoes = false;
  bool touched = false;  // Whether flow has ever passed, so that its edges may carry some.
  uint32_t round = 0;
};

struct MinCostFlow::Workspace {
  DistanceTo distance_to;
  SparseMap<State> states;
  LargeVector<QueuedVertex> queue;
  LargeVector<Vertex> settled;
  SparseMap<bool> flooded;
  LargeVector<Vertex> flood_front;
};

MinCostFlow::Workspace& MinCostFlow::WorkspaceOfThread() { return ThreadWorkspace<Workspace>(); }

MinCostFlow::MinCostFlow(const GraphView& graph, NodeIndex source, NodeIndex target,
                         CapacityOfLink capacity, const Rules& rules, Budget& budget)
    : graph_(graph),
      source_(source),
      target_(target),
      capacity_(capacity),
      rules_(rules),
      budget_(budget),
      workspace_(WorkspaceOfThread()) {
  workspace_.distance_to.Start(graph, target, budget);
  workspace_.states.Reset(EntryOf(graph.node_count()));
}

MinCostFlow::~MinCostFlow() {
  workspace_.states.Trim();
  workspace_.flooded.Trim();
}

Bandwidth MinCostFlow::FlowOn(Edge edge) const {
  const auto found = flow_.find(edge);
  return found == flow_.end() ? 0 : found->second;
}

// Each direction of a link is given all of its capacity. Flows that cross cancel in TakePaths.
Bandwidth MinCostFlow::CapacityOf(Edge edge) const {
  return edge >= kInnerEdge ? 1 : capacity_(LinkOf(static_cast<ArcId>(edge)));
}

// Visits the residual edges that leave `vertex` or, if kBackwards, those that enter it.
template <bool kBackwards, typename Visitor>
void MinCostFlow::ForEachStep(Vertex vertex, Visitor visit) {
  const NodeIndex node = NodeOf(vertex);
  const State* const state = workspace_.states.Find(vertex);
  const bool touched = state != nullptr && state->touched;
  const auto offer = [&](Vertex to, Edge edge, bool undoes, Weight weight) {
    const Bandwidth flow = touched ? FlowOn(edge) : 0;
    if (undoes && flow == 0) return;
    const bool overload = undoes ? flow > CapacityOf(edge) : flow >= CapacityOf(edge);
    if (overload && !rules_.may_overload) return;
    const Cost cost = overload ? weight + kOverloadPrice : Cost{weight};
    visit(Step{to, edge, undoes, undoes ? -cost : cost});
  };
  // Going forwards, an edge is used from its tail and undone from its head.
  const auto is_worth_trying = [&](bool undoes) { return touched || !undoes; };
  const auto is_usable = [&](NodeIndex tail, const Arc& arc, NodeIndex head) {
    return arc.open() && tail != head && tail != target_ && head != source_ &&
           graph_.MayLeave(tail, source_) && graph_.MayLeave(head, target_);
  };
  if (vertex == ExitOf(node) && is_worth_trying(kBackwards)) {
    for (const Arc& arc : graph_.Out(node)) {
      if (is_usable(node, arc, arc.neighbor)) {
        offer(EntryOf(arc.neighbor), arc.id, kBackwards, arc.weight);
      }
    }
  }
  if (vertex == EntryOf(node) && is_worth_trying(!kBackwards)) {
    for (const Arc& arc : graph_.In(node)) {
      if (is_usable(arc.neighbor, arc, node)) {
        offer(ExitOf(arc.neighbor), arc.id, !kBackwards, arc.weight);
      }
    }
  }
  if (rules_.unit_nodes && node != source_ && node != target_) {
    offer(vertex ^ 1, kInnerEdge + node, (vertex == ExitOf(node)) != kBackwards, 0);
  }
}

// Null if the target cannot be reached from the vertex even in the graph itself.
MinCostFlow::State* MinCostFlow::Reach(Vertex vertex) {
  if (State* const state = workspace_.states.Find(vertex)) return state;
  const Weight distance = workspace_.distance_to.From(NodeOf(vertex));
  return distance == kInfinity ? nullptr : &workspace_.states.Insert(vertex, {distance});
}

// A search would cover all of the graph to learn that the target is walled in, so a flood runs
// against it. This takes one step of it, and returns false if it has run dry without meeting the
// search. Once they meet, it leaves the front empty.
bool MinCostFlow::FloodFromTarget() {
  LargeVector<Vertex>& front = workspace_.flood_front;
  const Vertex vertex = front.back();
  front.pop_back();
  if (const State* state = workspace_.states.Find(vertex); state && state->round == round_) {
    front.clear();
    return true;
  }
  ForEachStep</*kBackwards=*/true>(vertex, [&](const Step& step) {
    if (workspace_.flooded.Find(step.to) != nullptr) return;
    workspace_.flooded.Insert(step.to, true);
    front.push_back(step.to);
  });
  return !front.empty();
}

// Dijkstra's algorithm on reduced costs. Returns whether it reached the target.
absl::StatusOr<bool> MinCostFlow::Search() {
  State* const start = Reach(ExitOf(source_));
  if (start == nullptr) return false;
  start->round = ++round_;
  start->distance = 0;
  LargeVector<QueuedVertex>& queue = workspace_.queue;
  queue.assign(1, {0, ExitOf(source_)});
  workspace_.settled.clear();
  workspace_.flooded.Reset(EntryOf(graph_.node_count()));
  workspace_.flooded.Insert(EntryOf(target_), true);
  workspace_.flood_front.assign(rules_.may_overload ? 0 : 1, EntryOf(target_));

  while (!queue.empty()) {
    std::pop_heap(queue.begin(), queue.end());
    const QueuedVertex nearest = queue.back();
    queue.pop_back();
    if (!budget_.Spend(8 + graph_.Out(NodeOf(nearest.vertex)).size())) return budget_.status();
    const State& state = *workspace_.states.Find(nearest.vertex);
    if (state.distance != nearest.distance) continue;
    if (nearest.vertex == EntryOf(target_)) return true;
    workspace_.settled.push_back(nearest.vertex);
    const Cost base = state.distance - state.potential;
    ForEachStep</*kBackwards=*/false>(nearest.vertex, [&](const Step& step) {
      State* const next = Reach(step.to);
      if (next == nullptr) return;
      const Cost distance = base + step.cost + next->potential;
      if (next->round == round_ && next->distance <= distance) return;
      *next = {next->potential, distance,      nearest.vertex, step.edge,
               step.undoes,     next->touched, round_};
      queue.push_back({distance, step.to});
      std::push_heap(queue.begin(), queue.end());
    });
    const bool floods =
        workspace_.settled.size() % kScansPerFlood == 0 && !workspace_.flood_front.empty();
    if (floods && !FloodFromTarget()) break;
  }
  return false;
}

// Sends what it can along the way that Search found.
Bandwidth MinCostFlow::Push(Bandwidth most) {
  const auto for_each_on_way = [&](auto visit) {
    for (Vertex vertex = EntryOf(target_); vertex != ExitOf(source_);) {
      State& state = *workspace_.states.Find(vertex);
      visit(state);
      vertex = state.parent;
    }
  };
  if (!rules_.may_overload) {
    for_each_on_way([&](const State& state) {
      const Bandwidth flow = FlowOn(state.edge);
      most = std::min(most, state.undoes ? flow : CapacityOf(state.edge) - flow);
    });
  }
  for_each_on_way([&](State& state) {
    flow_[state.edge] += state.undoes ? -most : most;
    state.touched = true;
  });
  workspace_.states.Find(ExitOf(source_))->touched = true;
  return most;
}

absl::StatusOr<Bandwidth> MinCostFlow::Augment(Bandwidth most) {
  PK_ASSIGN_OR_RETURN(const bool found, Search());
  if (!found) return 0;
  const Cost distance = workspace_.states.Find(EntryOf(target_))->distance;
  for (const Vertex vertex : workspace_.settled) {
    State& state = *workspace_.states.Find(vertex);
    state.potential += distance - state.distance;
  }
  // The source's potential is now the cost of the way.
  overloaded_ |= workspace_.states.Find(ExitOf(source_))->potential > kOverloadPrice / 2;
  return Push(most);
}

// Takes as much off each of `arcs` as all of them carry, and returns that.
Bandwidth MinCostFlow::TakeOff(std::span<const ArcId> arcs) {
  Bandwidth least = std::numeric_limits<Bandwidth>::max();
  for (const ArcId arc : arcs) least = std::min(least, FlowOn(arc));
  for (const ArcId arc : arcs) flow_[arc] -= least;
  return least;
}

// A cheapest flow may still go round cycles of weight zero, which are dropped.
absl::StatusOr<std::vector<PathShare>> MinCostFlow::TakePaths() {
  for (auto& [edge, flow] : flow_) {
    const auto back = edge < kInnerEdge ? flow_.find(edge ^ 1) : flow_.end();
    if (back == flow_.end()) continue;
    const Bandwidth crossing = std::min(flow, back->second);
    flow -= crossing;
    back->second -= crossing;
  }

  std::vector<PathShare> paths;
  std::vector<ArcId> walk;
  absl::flat_hash_map<NodeIndex, size_t> left_at;  // Where each node's arc is in the walk.
  for (NodeIndex node = source_;;) {
    if (node == target_) {
      PathShare& taken = paths.emplace_back();
      taken.share = TakeOff(walk);
      taken.path.arcs = walk;
      for (const ArcId arc : walk) taken.path.weight += graph_.weight(arc);
      if (!budget_.Reserve(walk.size() * sizeof(ArcId))) return budget_.status();
      walk.clear();
      left_at.clear();
      node = source_;
    } else if (const auto [place, is_new] = left_at.try_emplace(node, walk.size()); !is_new) {
      const size_t first = place->second;
      TakeOff(std::span(walk).subspan(first));
      for (; walk.size() > first; walk.pop_back()) left_at.erase(graph_.tail(walk.back()));
    } else {
      const std::span<const Arc> arcs = graph_.Out(node);
      if (!budget_.Spend(8 + arcs.size())) return budget_.status();
      const auto next = std::find_if(arcs.begin(), arcs.end(),
                                     [&](const Arc& arc) { return FlowOn(arc.id) > 0; });
      if (next == arcs.end()) break;  // Flow is conserved, so this is the source.
      walk.push_back(next->id);
      node = next->neighbor;
    }
  }
  std::sort(paths.begin(), paths.end(),
            [](const PathShare& a, const PathShare& b) { return a.path < b.path; });
  return paths;
}

}  // namespace pathkeeper
