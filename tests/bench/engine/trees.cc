// One tree, and one path, against Boost.Graph and LEMON.

#include <string>
#include <vector>

#include "benchmark/benchmark.h"

#include "pathkeeper/tests/bench/queries.h"

namespace pathkeeper::bench {
namespace {

// Ignores the weights: the least that visiting every node and arc in the plain way can cost.
void VisitBreadthFirst(const GraphView& graph, NodeIndex root, std::vector<ArcId>& parents,
                       std::vector<NodeIndex>& queue) {
  parents.assign(graph.node_count(), kNoArc);
  parents[root] = 0;
  queue.assign(1, root);
  for (size_t next = 0; next < queue.size(); ++next) {
    for (const Arc& arc : graph.Out(queue[next])) {
      if (parents[arc.neighbor] != kNoArc) continue;
      parents[arc.neighbor] = arc.id;
      queue.push_back(arc.neighbor);
    }
  }
  benchmark::DoNotOptimize(parents.data());
}

void RaceTrees(Race& race, const std::string& name) {
  const Network network = BuildNetwork(NamedGraph(name));
  const GraphView graph = network.costs().graph.view();
  const size_t count = std::clamp<size_t>(2'000'000 / graph.summary().open_arcs, 1, 300);
  const std::vector<NodeIndex> roots = RootsFor(name, graph.node_count(), count + 1);
  race.Enter("ours", [&](Lap& lap) {
    for (const NodeIndex root : roots) {
      Budget budget;
      const TreeAnswer answer = Must(lap.Time([&] { return FindTree(graph, root, {}, budget); }));
      lap.Answer("distances", Fingerprint(answer.tree));
    }
  });
  EnterPeerTrees(race, graph, roots);
  std::vector<ArcId> parents;
  std::vector<NodeIndex> queue;
  race.Enter("bfs", [&](Lap& lap) {
    for (const NodeIndex root : roots) {
      lap.Time([&] { VisitBreadthFirst(graph, root, parents, queue); });
    }
  });
  race.Run(name == "sprand-10x" ? 3 : 7);
}

void RacePaths(Race& race) {
  const std::shared_ptr<LiveGraph> graph = GoLive(NamedGraph("ny"));
  const peers::ArcList arcs = ListArcs(graph->snapshot()->network.costs().graph.view());
  const std::vector<NodePair> pairs = RandomPairs(arcs.node_count, 50);
  race.Enter("ours", [&](Lap& lap) {
    for (const NodePair pair : pairs) {
      const PathQuery query = Between(*graph, pair);
      lap.Answer("distances", lap.Time([&] { return BestWeight(*graph, query); }));
    }
  });
  const auto enter = [&](const char* name, std::shared_ptr<peers::Dijkstra> peer) {
    race.Enter(name, [&pairs, peer](Lap& lap) {
      for (const NodePair pair : pairs) {
        lap.Answer("distances", lap.Time([&] { return peer->FindPath(pair.source, pair.target); }));
      }
    });
  };
  enter("boost", peers::NewBoostDijkstra(arcs));
  enter("lemon", peers::NewLemonDijkstra(arcs));
  race.Run(3);
}

const bool kTreesRegistered = [] {
  for (const std::string name :
       {"ny", "sprand", "spgrid-wide", "spgrid-long", "grid", "as1239", "rome", "caida", "fat-tree",
        "dense", "complete", "spbad", "spread", "spread-log", "spread-grid", "sprand-10x"}) {
    Register("tree/" + name, [name](Race& race) { RaceTrees(race, name); });
  }
  return Register("path/ny", RacePaths);
}();

}  // namespace
}  // namespace pathkeeper::bench
