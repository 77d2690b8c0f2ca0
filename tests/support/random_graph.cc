#include "pathkeeper/tests/support/random_graph.h"

#include <vector>

#include "absl/strings/str_cat.h"

namespace pathkeeper {

int64_t Random::Between(int64_t low, int64_t high) {
  return low + static_cast<int64_t>(engine_() % static_cast<uint64_t>(high - low + 1));
}

uint32_t Random::Below(size_t count) { return static_cast<uint32_t>(engine_() % count); }

bool Random::Chance(double probability) { return Below(1'000'000) < probability * 1e6; }

Digraph RandomGraph(const GraphRecipe& recipe, Random& random) {
  const auto nodes = static_cast<NodeIndex>(random.Between(recipe.min_nodes, recipe.max_nodes));
  std::vector<Weight> tolls(nodes);
  for (Weight& toll : tolls) toll = random.Chance(recipe.tolled) ? random.Between(1, 3) : 0;

  const auto most = static_cast<int64_t>(recipe.max_links_per_node * nodes);
  std::vector<WeightedLink> links(static_cast<size_t>(random.Between(most / 3, most)));
  for (WeightedLink& link : links) {
    link.source = random.Below(nodes);
    link.target = random.Below(nodes);
    link.two_way = random.Chance(recipe.two_way);
    if (random.Chance(recipe.closed)) continue;
    const Weight there = random.Between(recipe.min_weight, recipe.max_weight);
    const Weight back = random.Between(recipe.min_weight, recipe.max_weight);
    link.forward = there + tolls[link.source];
    link.backward = (random.Chance(recipe.asymmetric) ? back : there) + tolls[link.target];
  }

  Digraph graph(nodes, links);
  for (NodeIndex node = 0; node < nodes; ++node) {
    graph.SetToll(node, tolls[node]);
    graph.SetRelays(node, !random.Chance(recipe.drained));
  }
  return graph;
}

std::string Describe(const GraphView& graph) {
  std::string text;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    absl::StrAppend(&text, "\n", node, graph.relays(node) ? "" : " (drained)");
    if (graph.toll(node) != 0) absl::StrAppend(&text, " (toll ", graph.toll(node), ")");
    for (const Arc& arc : graph.Out(node)) {
      if (arc.open()) absl::StrAppend(&text, "  #", arc.id, "->", arc.neighbor, " w=", arc.weight);
    }
  }
  return text;
}

}  // namespace pathkeeper
