// Paths under a bound, disjoint paths, and watched paths.

#include <memory>
#include <utility>
#include <vector>

#include "pathkeeper/core/live/watch/path_watch.h"
#include "pathkeeper/core/query/protection_queries.h"
#include "pathkeeper/tests/bench/queries.h"

namespace pathkeeper::bench {
namespace {

// Each bound lies halfway between the least delay and that of the cheapest path, so that it binds
// wherever those differ.
void RaceDelayBounds(Race& race) {
  const std::shared_ptr<LiveGraph> graph = GoLive(NamedGraph("rf1239"));
  const Reading costs = Must(graph->Read({}));
  const Reading delays = Must(costs.InMetric(Metric::kDelay));
  const GraphView delay_view = delays.graph();
  const peers::DelayBounded boost(ListArcs(costs.graph(), &delay_view));
  std::vector<std::pair<NodePair, Weight>> cases;
  for (const NodePair pair : RandomPairs(delay_view.node_count(), 300)) {
    Budget budget;
    const auto best_in = [&](const GraphView& view) {
      return Must(FindPath(view, pair.source, pair.target, {}, budget)).path.value();
    };
    Weight sum = best_in(delay_view).weight;
    for (const ArcId arc : best_in(costs.graph()).arcs) sum += delay_view.weight(arc);
    cases.emplace_back(pair, sum / 2);
  }
  race.Enter("ours", [&](Lap& lap) {
    for (const auto& [pair, bound] : cases) {
      const PathQuery query =
          Between(*graph, pair, {.max_delay = FromUnits(bound, delays.places())});
      lap.Answer("costs", lap.Time([&] { return BestWeight(*graph, query); }));
    }
  });
  race.Enter("boost", [&](Lap& lap) {
    for (const std::pair<NodePair, Weight>& each : cases) {
      const NodePair pair = each.first;
      lap.Answer("costs",
                 lap.Time([&] { return boost.Find(pair.source, pair.target, each.second); }));
    }
  });
  race.Run(5);
}

void RaceDisjointPairs(Race& race) {
  const std::shared_ptr<LiveGraph> graph = GoLive(NamedGraph("ny"));
  const peers::ArcList arcs = ListArcs(graph->snapshot()->network.costs().graph.view());
  peers::DisjointPair lemon(arcs);
  const std::vector<NodePair> pairs = RandomPairs(arcs.node_count, 30);
  race.Enter("ours", [&](Lap& lap) {
    for (const NodePair pair : pairs) {
      const PathQuery ends = Between(*graph, pair);
      Budget budget;
      const auto answer = Must(lap.Time([&] {
        return QueryDisjoint(Must(graph->Read({})), {{ends.source, ends.target}}, budget);
      }));
      const std::vector<Path>& paths = answer.result.found.paths;
      lap.Answer("totals", paths.empty() ? peers::kUnreached : paths[0].weight + paths[1].weight);
    }
  });
  race.Enter("lemon", [&](Lap& lap) {
    for (const NodePair pair : pairs) {
      lap.Answer("totals", lap.Time([&] { return lemon.Find(pair.source, pair.target); }));
    }
  });
  race.Run(3);
}

// A watch, and what its subscriber knows.
struct Subscriber {
  void CatchUp() {
    if (!std::exchange(woken, false)) return;
    Budget budget;
    PathNews news = Must(watch->Poll(budget));
    if (news.paths) paths = *std::move(news.paths);
  }

  bool woken = true;
  std::vector<NamedPath> paths;
  std::unique_ptr<PathWatch> watch;
};

std::vector<NamedPath> ListNamedPaths(const LiveGraph& graph, const PathQuery& query) {
  const PreparedPathQuery search =
      Must(PreparedPathQuery::Prepare(Must(graph.ReadFor(query)), query));
  std::vector<NamedPath> paths;
  Budget budget;
  Must(search.Run(budget, [&](const Path& path) {
    paths.push_back(search.Name(path));
    return true;
  }));
  return paths;
}

void AnswerCosts(Lap& lap, const std::vector<NamedPath>& paths) {
  for (const NamedPath& path : paths) lap.Answer("costs", std::llround(10 * path.cost));
}

// An operation is one update, with all that it takes to bring 1,000 subscribers up to date.
void RaceWatchers(Race& race, size_t k) {
  constexpr size_t kUpdates = 100;
  const GraphData data = NamedGraph("as1239");
  std::vector<PathQuery> queries;
  for (const auto named = GoLive(data);
       const NodePair pair : RandomPairs(data.node_count(), 1000)) {
    queries.push_back(Between(*named, pair, {.k = k}));
  }
  race.Enter("watch", [&](Lap& lap) {
    const std::shared_ptr<LiveGraph> graph = GoLive(data);
    std::vector<Subscriber> subscribers(queries.size());
    for (size_t i = 0; i < queries.size(); ++i) {
      bool& woken = subscribers[i].woken;
      subscribers[i].watch = Must(PathWatch::Start(graph, queries[i], [&woken] { woken = true; }));
      subscribers[i].CatchUp();
    }
    CostDrift drift(data);
    for (size_t i = 0; i < kUpdates; ++i) {
      const Batch batch = drift.Next(1);
      lap.Time([&] {
        Apply(*graph, batch);
        for (Subscriber& subscriber : subscribers) subscriber.CatchUp();
      });
      for (const Subscriber& subscriber : subscribers) AnswerCosts(lap, subscriber.paths);
    }
  });
  race.Enter("recompute", [&](Lap& lap) {
    const std::shared_ptr<LiveGraph> graph = GoLive(data);
    std::vector<std::vector<NamedPath>> answers(queries.size());
    CostDrift drift(data);
    for (size_t i = 0; i < kUpdates; ++i) {
      const Batch batch = drift.Next(1);
      lap.Time([&] {
        Apply(*graph, batch);
        for (size_t j = 0; j < queries.size(); ++j) answers[j] = ListNamedPaths(*graph, queries[j]);
      });
      for (const std::vector<NamedPath>& paths : answers) AnswerCosts(lap, paths);
    }
  });
  race.Run(3);
}

const bool kRoutingRegistered = [] {
  Register("bounded/rf1239", RaceDelayBounds);
  Register("disjoint/ny", RaceDisjointPairs);
  Register("watchers/as1239/1", [](Race& race) { RaceWatchers(race, 1); });
  return Register("watchers/as1239/3", [](Race& race) { RaceWatchers(race, 3); });
}();

}  // namespace
}  // namespace pathkeeper::bench
