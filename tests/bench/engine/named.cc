// The named algorithms against one another and against "auto".

#include <chrono>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/ranking/ranking.h"
#include "pathkeeper/core/search/matrix.h"
#include "pathkeeper/tests/bench/queries.h"

namespace pathkeeper::bench {
namespace {

// An algorithm that takes longer than this for one lap is out of the race.
constexpr std::chrono::seconds kPatience{3};

using Attempt = std::function<absl::Status(const std::string& algorithm, Lap&, Budget)>;

// Those that do not apply, or give up, get no figure.
void EnterEach(Race& race, const std::vector<std::string_view>& names, const Attempt& attempt) {
  for (const std::string_view name : names) {
    race.Enter(std::string(name), [attempt, name, out = false](Lap& lap) mutable {
      if (out) return;
      const absl::Status status =
          attempt(std::string(name), lap, Budget({.deadline = Budget::Clock::now() + kPatience}));
      out = absl::IsFailedPrecondition(status) || absl::IsDeadlineExceeded(status) ||
            absl::IsResourceExhausted(status);
      if (out && name != kAutoAlgorithm) {
        lap = Lap();
      } else {
        Must(status);
      }
    });
  }
}

// What an algorithm builds once for a graph is built before the race.
void RaceQueues(Race& race, const std::string& name) {
  const Network network = BuildNetwork(NamedGraph(name));
  const GraphView graph = network.costs().graph.view();
  const size_t trees = std::clamp<size_t>(200'000 / graph.summary().open_arcs, 2, 100);
  const std::vector<NodeIndex> roots = RootsFor(name, graph.node_count(), trees);
  const auto attempt = [&](const std::string& algorithm, Lap& lap, Budget budget) {
    const SearchOptions options{.algorithm = algorithm, .cache = network.costs().cache.get()};
    absl::StatusOr<TreeAnswer> answer = FindTree(graph, 0, options, budget);
    for (size_t i = 0; i < trees && answer.ok(); ++i) {
      answer = lap.Time([&] { return FindTree(graph, roots[i], options, budget); });
    }
    if (answer.ok()) lap.Answer("distances", Fingerprint(answer->tree));
    return answer.status();
  };
  std::vector<std::string_view> names = TreeAlgorithmNames();
  std::erase_if(names, [](std::string_view n) {
    return n == "band-search" || n == "breadth-first" || n == "mixed";
  });
  EnterEach(race, names, attempt);
  race.RunToAFinish(kAutoAlgorithm);
}

void RaceListings(Race& race, const GraphData& data, const PathQuery& kind, size_t pair_count) {
  const std::shared_ptr<LiveGraph> graph = GoLive(data);
  const std::vector<NodePair> pairs = RandomPairs(data.node_count(), 1 + pair_count);
  const auto attempt = [&](const std::string& algorithm, Lap& lap, Budget budget) {
    for (size_t i = 0; i <= pair_count; ++i) {
      PathQuery query = Between(*graph, pairs[i], kind);
      query.options.algorithm = algorithm;
      if (i == 0) {  // Not timed, or a runner would gain from one before it that shares its code.
        PK_RETURN_IF_ERROR(ListWeights(*graph, query, budget).status());
        continue;
      }
      const auto weights = lap.Time([&] { return ListWeights(*graph, query, budget); });
      if (!weights.ok()) return weights.status();
      for (const Weight weight : *weights) lap.Answer("weights", weight);
    }
    return absl::OkStatus();
  };
  std::vector<std::string_view> names = RankingAlgorithms(kind.walks);
  std::erase(names, "eppstein");  // Which is "auto".
  names.insert(names.begin(), kAutoAlgorithm);
  EnterEach(race, names, attempt);
  race.RunToAFinish(kAutoAlgorithm);
}

void RaceMatrices(Race& race, const std::string& name) {
  const Network network = BuildNetwork(NamedGraph(name));
  const GraphView graph = network.costs().graph.view();
  std::vector<NodeIndex> nodes(graph.node_count());
  std::iota(nodes.begin(), nodes.end(), 0);
  const auto attempt = [&](const std::string& algorithm, Lap& lap, Budget budget) {
    Weight total = 0;
    const auto add = [&](const MatrixRow& row) {
      for (const MatrixCell& cell : row.cells) total += cell.distance % kInfinity;
      return true;
    };
    absl::Status status =
        lap.Time([&] { return FindMatrix(graph, {nodes, nodes}, {algorithm}, budget, add); });
    lap.Answer("total distance", total);
    return status;
  };
  EnterEach(race, {kAutoAlgorithm, "floyd", "parallel-trees"}, attempt);
  const peers::ArcList arcs = ListArcs(graph);
  if (graph.node_count() <= 1024) {  // Beyond that, it takes seconds a round.
    race.Enter("boost", [&](Lap& lap) {
      lap.Answer("total distance", lap.Time([&] { return peers::BoostFloyd(arcs); }));
    });
  }
  race.RunToAFinish(kAutoAlgorithm);
}

// A random tree, so that each node has one path and its distance is known. Half of the links are
// two-way, and half of the costs negative. A node's parent is among the 64 nodes before it.
std::pair<Digraph, ShortestPathTree> RandomMixedTree(NodeIndex nodes, std::mt19937_64& random) {
  std::vector<WeightedLink> links;
  ShortestPathTree expected(0, nodes);
  for (NodeIndex node = 1; node < nodes; ++node) {
    const auto parent = static_cast<NodeIndex>(node - 1 - random() % std::min(node, 64U));
    const Weight weight = static_cast<Weight>(random() % 2001) - 1000;
    links.push_back({parent, node, weight, weight, random() % 2 == 0});
    expected.distance.Mutable(node) = expected.distance[parent] + weight;
  }
  return {Digraph(nodes, links), std::move(expected)};
}

// Each size gets a million nodes in all. On one small graph over and over, the processor would
// learn the branches by heart.
void RaceCamMin(Race& race) {
  for (const NodeIndex nodes : {1'000, 10'000, 100'000, 1'000'000}) {
    std::mt19937_64 random(nodes);
    std::vector<std::pair<Digraph, ShortestPathTree>> trees;
    while (trees.size() < 1'000'000 / nodes) trees.push_back(RandomMixedTree(nodes, random));
    race.Enter(absl::StrCat("mixed@", nodes), [&](Lap& lap) {
      for (const auto& [graph, expected] : trees) {
        const GraphView view = graph.view();
        Budget budget;
        const TreeAnswer answer =
            Must(lap.Time([&] { return FindTree(view, 0, {"mixed"}, budget); }));
        Require(Fingerprint(answer.tree) == Fingerprint(expected), "CamMin finds the only paths");
      }
    });
    race.Run(5);
  }
}

const bool kNamedRegistered = [] {
  for (const std::string name : {"sprand-64k", "spgrid-wide-64k", "spgrid-long-64k", "spbad",
                                 "dense", "small-random", "rome-two-way", "as1239", "fat-tree",
                                 "sprand-64k-negative", "as1239-negative", "spbad-negative"}) {
    Register("queues/" + name, [name](Race& race) { RaceQueues(race, name); });
  }
  for (const double density : {0.1, 0.5, 1.0}) {
    for (const size_t k : {10, 100, 1000}) {
      Register(absl::StrCat("pisaruk/", density, "/", k), [=](Race& race) {
        const GraphData data = Must(GenerateGraph("pisaruk", {.nodes = 100, .density = density}));
        RaceListings(race, data, {.k = k}, 10 + 2000 / k);
      });
    }
  }
  for (const std::string name : {"rome-two-way", "as1239"}) {
    Register("listings/" + name,
             [name](Race& race) { RaceListings(race, NamedGraph(name), {.k = 100}, 20); });
    Register("walks/" + name, [name](Race& race) {
      RaceListings(race, NamedGraph(name), {.k = 1000, .walks = true}, 5);
    });
  }
  for (const std::string name : {"sprand-1k", "sprand-1500", "sprand-2k", "dense-1k", "as1239"}) {
    Register("matrix/" + name, [name](Race& race) { RaceMatrices(race, name); });
  }
  return Register("cammin", RaceCamMin);
}();

}  // namespace
}  // namespace pathkeeper::bench
