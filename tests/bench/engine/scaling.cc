// Inputs on which a careless method takes quadratic or exponential time. Each is run at its full
// size and at a tenth of it.

#include <cmath>
#include <functional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/query/tree_query.h"
#include "pathkeeper/tests/bench/inputs.h"

namespace pathkeeper::bench {
namespace {

std::string NodeId(size_t number) { return absl::StrCat("n", number); }

// Nodes n0 to n<count - 1>, of which those from `first_lan` up to `end_of_lans` are pseudonodes.
GraphData NumberedNodes(size_t count, size_t first_lan = 0, size_t end_of_lans = 0) {
  GraphData data;
  for (size_t i = 0; i < count; ++i) {
    data.AddNode({.id = NodeId(i), .pseudonode = i >= first_lan && i < end_of_lans});
  }
  return data;
}

void Join(GraphData& data, size_t a, size_t b, double cost) {
  data.AddLink(static_cast<NodeIndex>(a), static_cast<NodeIndex>(b), cost, /*directed=*/false);
}

// Times the tree of n0, in which the last node must have so many next hops.
void TimeTree(Lap& lap, const GraphData& data, bool reverse, size_t hops) {
  const std::shared_ptr<LiveGraph> graph = GoLive(data);
  const TreeQuery query{.root = NodeId(0), .reverse = reverse};
  const Reading reading = Must(graph->Read(query.options.view));
  for (int i = 0; i < 5; ++i) {
    Budget budget;
    const TreeRoutes tree = Must(lap.Time([&] { return QueryTree(reading, query, budget); }));
    Require(tree.routes.size() == data.node_count(), "the tree reaches every node");
    Require(tree.routes[data.node_count() - 1].next_hops.size() == hops, "it has the next hops");
  }
}

void TimeChainOfLans(Lap& lap, size_t lans, double cost) {
  GraphData data = NumberedNodes(lans + 2, 1, lans + 1);
  for (size_t i = 0; i <= lans; ++i) Join(data, i, i + 1, cost);
  TimeTree(lap, data, /*reverse=*/true, 1);
}

// Each layer is joined to all of the next. Two routers with a free link between them follow.
void TimeLayersOfLans(Lap& lap, size_t layers) {
  constexpr size_t kWidth = 4;
  const size_t beyond = 1 + layers * kWidth;
  GraphData data = NumberedNodes(beyond + 2, 1, beyond);
  for (size_t i = 0; i < kWidth; ++i) {
    Join(data, 0, 1 + i, 1);
    Join(data, beyond - 1 - i, beyond, 1);
  }
  for (size_t node = 0; node < (layers - 1) * kWidth; ++node) {
    const size_t next_layer = 1 + (node / kWidth + 1) * kWidth;
    for (size_t i = 0; i < kWidth; ++i) Join(data, 1 + node, next_layer + i, 1);
  }
  Join(data, beyond, beyond + 1, 0);
  TimeTree(lap, data, /*reverse=*/false, kWidth);
}

void TimeZeroGrid(Lap& lap, size_t nodes, bool of_lans) {
  const auto side = static_cast<size_t>(std::lround(std::sqrt(nodes)));
  GraphData data = NumberedNodes(side * side, 1, of_lans ? side * side : 0);
  for (size_t node = 0; node < side * side; ++node) {
    if ((node + 1) % side != 0) Join(data, node, node + 1, 0);
    if (node + side < side * side) Join(data, node, node + side, 0);
  }
  TimeTree(lap, data, /*reverse=*/true, 2);
}

// The hub is n0. Its spokes lead to a node each, or all to n1.
GraphData Hub(size_t links, bool parallel) {
  GraphData data = NumberedNodes(parallel ? 2 : links + 1);
  for (size_t i = 1; i <= links; ++i) Join(data, 0, parallel ? 1 : i, 1);
  return data;
}

void TimeBatch(Lap& lap, const GraphData& data, const Batch& batch, size_t open_arcs_after) {
  const std::shared_ptr<LiveGraph> graph = GoLive(data);
  lap.Time([&] { Apply(*graph, batch); });
  Require(graph->snapshot()->network.costs().graph.view().summary().open_arcs == open_arcs_after,
          "the batch leaves the links that it should");
}

// In descending order, so that each belongs at the front of the hub's list.
void TimeAddingSpokes(Lap& lap, size_t links) {
  Batch batch;
  for (size_t i = links; i > 0; --i) {
    batch.changes.emplace_back(PutLink{{.source = NodeId(0), .target = NodeId(i), .cost = 1}});
  }
  TimeBatch(lap, NumberedNodes(links + 1), batch, 2 * links);
}

// Times the second sending, in which no link is found.
void TimeRepeatedRemovals(Lap& lap, size_t links) {
  const auto id = [](size_t number) {
    return absl::StrCat("backbone/europe/amsterdam/core-router/hundred-gigabit-ethernet/", number);
  };
  GraphData data = NumberedNodes(links + 1);
  for (size_t i = 0; i < links; ++i) {
    data.AddLink({.id = id(i), .source = NodeId(i), .target = NodeId(i + 1), .cost = 1});
  }
  Batch batch;
  for (size_t i = 0; i < links * 10 / 447; ++i) batch.changes.emplace_back(RemoveLink{{id(i)}});
  const std::shared_ptr<LiveGraph> graph = GoLive(data);
  Apply(*graph, batch);
  lap.Time([&] { Apply(*graph, batch); });
  Require(graph->snapshot()->network.link_count() == links - batch.size(), "each link goes once");
}

void RegisterScaling(const std::string& name, size_t size, std::function<void(Lap&, size_t)> run) {
  Register("scaling/" + name, [size, run = std::move(run)](Race& race) {
    race.Enter("tenth", [&](Lap& lap) { run(lap, size / 10); });
    race.Enter("full", [&](Lap& lap) { run(lap, size); });
    race.Run(7);
  });
}

const bool kScalingRegistered = [] {
  RegisterScaling("lan-chain", 100'000, [](Lap& lap, size_t n) { TimeChainOfLans(lap, n, 1); });
  RegisterScaling("zero-lan-chain", 100'000,
                  [](Lap& lap, size_t n) { TimeChainOfLans(lap, n, 0); });
  RegisterScaling("lan-layers", 160, TimeLayersOfLans);
  RegisterScaling("zero-grid", 10'000, [](Lap& lap, size_t n) { TimeZeroGrid(lap, n, false); });
  RegisterScaling("zero-lan-grid", 10'000, [](Lap& lap, size_t n) { TimeZeroGrid(lap, n, true); });
  for (const bool parallel : {false, true}) {
    RegisterScaling(parallel ? "remove-parallel" : "remove-hub", 100'000, [=](Lap& lap, size_t n) {
      TimeBatch(lap, Hub(n, parallel), {{RemoveNode{NodeId(0)}}}, 0);
    });
  }
  RegisterScaling("hub-down", 100'000, [](Lap& lap, size_t n) {
    TimeBatch(lap, Hub(n, /*parallel=*/false), {{PatchNode{.node = NodeId(0), .up = false}}}, 0);
  });
  RegisterScaling("add-spokes", 100'000, TimeAddingSpokes);
  RegisterScaling("repeated-removals", 44'700, TimeRepeatedRemovals);
  return true;
}();

}  // namespace
}  // namespace pathkeeper::bench
