#include "pathkeeper/core/generate/generate.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

GraphData Generated(std::string_view family, const GenerateOptions& options) {
  return GenerateGraph(family, options).value();
}

// Relaxes the links in order until nothing changes. Counts the improvements on the way.
std::vector<double> DistancesFromFirst(const GraphData& graph, size_t* improvements = nullptr) {
  std::vector<double> distances(graph.node_count(), HUGE_VAL);
  distances[0] = 0;
  for (bool changed = true; std::exchange(changed, false);) {
    const auto relax = [&](NodeIndex from, NodeIndex to, double cost) {
      if (distances[from] + cost >= distances[to]) return;
      distances[to] = distances[from] + cost;
      changed = true;
      if (improvements != nullptr) ++*improvements;
    };
    for (size_t i = 0; i < graph.link_count(); ++i) {
      const GraphData::LinkCore link = graph.link_core(i);
      relax(link.source, link.target, link.cost);
      if (!link.directed) relax(link.target, link.source, link.cost);
    }
  }
  return distances;
}

TEST(GenerateGraph, EachFamilyHasItsSizeAndIsReachedFromItsFirstNode) {
  const std::pair<size_t, size_t> kSizes[] = {{100, 400}, {97, 288},  {97, 288}, {100, 2500},
                                              {100, 495}, {100, 180}, {99, 162}};
  ASSERT_EQ(GraphFamilies().size(), std::size(kSizes));
  for (size_t i = 0; i < GraphFamilies().size(); ++i) {
    const std::string_view family = GraphFamilies()[i].name;
    const GraphData graph = Generated(family, {.nodes = 100});
    EXPECT_EQ(std::pair(graph.node_count(), graph.link_count()), kSizes[i]) << family;
    const std::vector<double> distances = DistancesFromFirst(graph);
    EXPECT_EQ(std::count(distances.begin(), distances.end(), HUGE_VAL), 0) << family;
  }
}

TEST(GenerateGraph, TheSeedDecidesTheGraph) {
  EXPECT_EQ(Generated("sprand", {.nodes = 20, .seed = 5}),
            Generated("sprand", {.nodes = 20, .seed = 5}));
  EXPECT_NE(Generated("sprand", {.nodes = 20, .seed = 5}),
            Generated("sprand", {.nodes = 20, .seed = 6}));
}

TEST(GenerateGraph, TheSourceOfAnSpgridFeedsItsFirstLayer) {
  for (const auto& [family, height] : {std::pair("spgrid-wide", 5), std::pair("spgrid-long", 16)}) {
    const GraphData graph = Generated(family, {.nodes = 81});
    int degree = 0;
    for (size_t i = 0; i < graph.link_count(); ++i)
      degree += graph.link_core(i).source == 0 ? 1 : 0;
    EXPECT_EQ(degree, height);
  }
}

// Its links are in the order in which Dijkstra's algorithm meets them.
TEST(GenerateGraph, EveryForwardArcOfSpbadImprovesADistance) {
  const GraphData graph = Generated("spbad", {.nodes = 30, .arcs_per_node = 29});
  size_t improvements = 0;
  EXPECT_EQ(DistancesFromFirst(graph, &improvements).back(), 29);
  EXPECT_EQ(improvements, 30U * 29 / 2);
}

TEST(GenerateGraph, PisarukAtFullDensityIsComplete) {
  const GraphData graph = Generated("pisaruk", {.nodes = 12, .density = 1});
  std::set<std::set<NodeIndex>> pairs;
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    if (link.source != link.target) pairs.insert({link.source, link.target});
  }
  EXPECT_EQ(graph.link_count(), 66U);
  EXPECT_EQ(pairs.size(), 66U);
}

TEST(GenerateGraph, AFatTreeHasHostsAtTwoFourAndSixHops) {
  const GraphData graph = Generated("fat-tree", {.nodes = 36});
  const std::vector<double> distances = DistancesFromFirst(graph);
  EXPECT_EQ(distances[graph.FindNode("host0-0-1").value()], 2);
  EXPECT_EQ(distances[graph.FindNode("host0-1-0").value()], 4);
  EXPECT_EQ(distances[graph.FindNode("host3-1-1").value()], 6);
  EXPECT_EQ(std::count(distances.begin(), distances.end(), 3),
            4 + 1);  // The cores and an edge switch.
}

TEST(GenerateGraph, CostsFillTheirRange) {
  std::set<double> costs;
  const GraphData narrow = Generated("sprand", {.nodes = 50, .min_cost = 3, .max_cost = 5});
  for (size_t i = 0; i < narrow.link_count(); ++i) costs.insert(narrow.link_core(i).cost);
  EXPECT_EQ(costs, (std::set<double>{3, 4, 5}));

  const GraphData spread =
      Generated("grid", {.nodes = 4624, .max_cost = 1'000'000'000, .log_uniform = true});
  std::vector<int> by_magnitude(9);
  for (size_t i = 0; i < spread.link_count(); ++i) {
    ++by_magnitude.at(static_cast<size_t>(std::log10(spread.link_core(i).cost)));
  }
  for (const int count : by_magnitude) EXPECT_NEAR(count, 1012, 150);
}

TEST(GenerateGraph, RefusesOptionsThatDoNotFit) {
  EXPECT_THAT(GenerateGraph("ring"), Fails(kMalformed, "there are sprand, "));
  EXPECT_THAT(GenerateGraph("grid", {.density = 0.5}), Fails(kMalformed, "fixed shape"));
  EXPECT_THAT(GenerateGraph("spbad", {.max_cost = 5}), Fails(kMalformed, "its own costs"));
  EXPECT_THAT(GenerateGraph("sprand", {.nodes = 1}), Fails(kMalformed, "at least 2"));
  EXPECT_THAT(GenerateGraph("sprand", {.density = std::nan("")}), Fails(kMalformed, "density"));
  EXPECT_THAT(GenerateGraph("sprand", {.min_cost = 2, .max_cost = 1}), Fails(kMalformed, "above"));
  EXPECT_THAT(GenerateGraph("pisaruk", {.nodes = 4, .arcs_per_node = 2}),
              Fails(kMalformed, "room"));
  EXPECT_THAT(GenerateGraph("spbad", {.nodes = 1'000'000}), Fails(kOverLimit, "links"));
}

}  // namespace
}  // namespace pathkeeper
