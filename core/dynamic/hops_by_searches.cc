#include "pathkeeper/core/dynamic/hops_by_searches.h"

#include <cstddef>
#include <cstdint>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/reservation.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {
namespace {

// The end of a simple path from the root that has left only LANs since.
struct Way {
  NodeIndex node;
  ArcId first_arc = kNoArc;
  Weight weight = 0;
  size_t previous = 0;  // The way that this one extends. Way 0 is the root alone.
};

// They are listed before any is searched, so that too many of them end the query at once.
absl::StatusOr<LargeVector<Way>> ListWays(const TreeInGraph& in, Budget& budget,
                                          Reservation& memory) {
  struct Visit {
    size_t way;
    size_t next_arc = 0;
  };
  LargeVector<Way> ways = {{in.tree.root}};
  LargeVector<uint8_t> passed(in.graph.node_count());
  passed[in.tree.root] = 1;
  for (LargeVector<Visit> visits = {{0}}; !visits.empty();) {
    if (!budget.Spend()) return budget.status();
    const size_t previous = visits.back().way;
    const Way way = ways[previous];
    if (visits.back().next_arc == in.graph.Out(way.node).size()) {
      passed[way.node] = 0;
      visits.pop_back();
      continue;
    }
    const Arc& arc = in.graph.Out(way.node)[visits.back().next_arc++];
    if (!arc.open() || passed[arc.neighbor] != 0) continue;
    // The vector may have room for as many again.
    if (!memory.Add(2 * sizeof(Way))) return budget.status();
    ways.push_back(
        {arc.neighbor, previous == 0 ? arc.id : way.first_arc, way.weight + arc.weight, previous});
    if (!in.IsLan(arc.neighbor) || !in.graph.relays(arc.neighbor)) continue;
    passed[arc.neighbor] = 1;
    visits.push_back({ways.size() - 1});
  }
  return ways;
}

}  // namespace

absl::Status FindHopsBySearches(const TreeInGraph& in, Budget& budget,
                                absl::FunctionRef<bool(NodeIndex, const NextHop&)> add) {
  const GraphView& graph = in.graph;
  Reservation memory(budget);
  PK_ASSIGN_OR_RETURN(const LargeVector<Way> ways, ListWays(in, budget, memory));
  LargeVector<uint8_t> passed;
  for (const Way& way : std::span(ways).subspan(1)) {
    if (in.IsLan(way.node)) continue;
    passed.assign(graph.node_count(), 0);
    passed[in.tree.root] = 1;
    for (size_t i = way.previous; i != 0; i = ways[i].previous) passed[ways[i].node] = 1;
    const auto weigh = [&](NodeIndex tail, const Arc& arc) {
      const bool usable = graph.relays(tail) && passed[tail] == 0 && passed[arc.neighbor] == 0;
      return usable ? arc.weight : kInfinity;
    };
    PK_ASSIGN_OR_RETURN(const Digraph rest, CopyGraph(graph, weigh, budget));
    PK_ASSIGN_OR_RETURN(const TreeAnswer onward, FindTree(rest.view(), way.node, {}, budget));
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      if (!onward.tree.Reaches(node)) continue;
      if (way.weight + onward.tree.distance[node] != in.tree.distance[node]) continue;
      if (!add(node, {way.first_arc, way.node})) return budget.status();
    }
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
