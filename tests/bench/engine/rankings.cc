// The k shortest paths and walks.

#include <string>
#include <vector>

#include "pathkeeper/tests/bench/queries.h"

namespace pathkeeper::bench {
namespace {

// No library lists paths on a graph of this size in minutes, so the answers are held against the
// peer's distance and against a listing by another algorithm.
void CheckRoadListing(const LiveGraph& graph, NodePair pair, PathQuery query) {
  query = Between(graph, pair, query);
  const std::vector<Weight> weights = Must(ListWeights(graph, query));
  const auto peer =
      peers::NewBoostDijkstra(ListArcs(graph.snapshot()->network.costs().graph.view()));
  Require(weights.size() == query.k && weights.front() == peer->FindPath(pair.source, pair.target),
          "the listing is whole and starts at the peer's distance");
  query.k = query.walks ? 100 : 5;
  query.options.algorithm = query.walks ? "martins-santos" : "hms";
  const std::vector<Weight> others = Must(ListWeights(graph, query));
  Require(others.size() == query.k && std::equal(others.begin(), others.end(), weights.begin()),
          "another algorithm lists the same first weights");
}

void RaceRoadListing(Race& race, const PathQuery& kind, size_t pair_count, bool tracked) {
  const std::shared_ptr<LiveGraph> graph = GoLive(NamedGraph("ny"));
  const std::shared_ptr<const Snapshot> snapshot = graph->snapshot();
  const GraphView view = snapshot->network.costs().graph.view();
  const std::vector<NodePair> pairs = RandomPairs(view.node_count(), pair_count);
  for (size_t i = 0; tracked && i < pairs.size(); ++i) {
    Must(graph->Track({.root = Between(*graph, pairs[i]).target, .reverse = true}));
  }
  CheckRoadListing(*graph, pairs.front(), kind);
  race.Enter("ours", [&](Lap& lap) {
    for (const NodePair pair : pairs) {
      const PathQuery query = Between(*graph, pair, kind);
      lap.Time([&] { Must(ListWeights(*graph, query)); });
    }
    race.Note("slowest", Quantile(lap.seconds(), 1));
  });
  EnterPeerTrees(race, view, RandomNodes(view.node_count(), 5));
  race.Run(3);
}

void RaceIgraph(Race& race, const std::string& name, size_t pair_count) {
  const std::shared_ptr<LiveGraph> graph = GoLive(NamedGraph(name));
  const peers::ArcList arcs = ListArcs(graph->snapshot()->network.costs().graph.view());
  const peers::Igraph igraph(arcs);
  const std::vector<NodePair> pairs = RandomPairs(arcs.node_count, pair_count);
  constexpr size_t kPaths = 100;
  const auto enter = [&](const char* runner, auto list) {
    race.Enter(runner, [&pairs, list](Lap& lap) {
      for (const NodePair pair : pairs) {
        for (const Weight weight : lap.Time([&] { return list(pair); })) {
          lap.Answer("weights", weight);
        }
      }
    });
  };
  enter("ours", [&](NodePair pair) {
    return Must(ListWeights(*graph, Between(*graph, pair, {.k = kPaths})));
  });
  enter("igraph",
        [&](NodePair pair) { return igraph.RankPaths(pair.source, pair.target, kPaths); });
  race.Run(3);
}

const bool kRankingsRegistered = [] {
  Register("paths/ny/100", [](Race& race) { RaceRoadListing(race, {.k = 100}, 100, false); });
  Register("paths/ny/1000", [](Race& race) { RaceRoadListing(race, {.k = 1000}, 100, false); });
  Register("paths/ny/10-tracked", [](Race& race) { RaceRoadListing(race, {.k = 10}, 100, true); });
  Register("walks/ny/100000", [](Race& race) {
    RaceRoadListing(race, {.k = 100'000, .walks = true, .costs_only = true}, 20, false);
  });
  Register("paths/as1239/igraph", [](Race& race) { RaceIgraph(race, "as1239", 30); });
  return Register("paths/rome/igraph", [](Race& race) { RaceIgraph(race, "rome", 8); });
}();

}  // namespace
}  // namespace pathkeeper::bench
