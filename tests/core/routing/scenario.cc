#include "scenario.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/tests/support/brute_force.h"

namespace pathkeeper {
namespace {

// Potentials change the weight of no cycle.
Digraph MakeSomeNegative(const Digraph& graph, Weight unit, Random& random) {
  std::vector<Weight> potential(graph.node_count());
  for (Weight& value : potential) value = unit * random.Between(0, 4);
  return CopyGraph(graph.view(), [&](NodeIndex tail, const Arc& arc) {
    return arc.weight + potential[tail] - potential[arc.neighbor];
  });
}

}  // namespace

Scenario::Scenario(uint64_t seed_value, const GraphRecipe& recipe)
    : seed(seed_value),
      random(seed),
      one_way_only(seed % 4 == 0),
      unit(seed % 7 == 0 ? (Weight{1} << 50) + 1 : 1) {
  GraphRecipe adapted = recipe;
  if (one_way_only) {
    adapted.two_way = 0;
    adapted.max_links_per_node *= 1.5;
  }
  graph = CopyGraph(RandomGraph(adapted, random).view(),
                    [&](NodeIndex, const Arc& arc) { return arc.weight * unit; });
  if (one_way_only) graph = MakeSomeNegative(graph, unit, random);
  source = random.Below(graph.node_count());
  target = random.Below(graph.node_count());
}

std::string Scenario::Describe() const {
  return absl::StrCat("seed ", seed, ", from ", source, " to ", target,
                      pathkeeper::Describe(view()));
}

Digraph Scenario::OtherMetric(Weight most) {
  return CopyGraph(view(), [&](NodeIndex, const Arc&) { return unit * random.Between(0, most); });
}

Digraph Scenario::OtherSignedMetric(Weight most) {
  return one_way_only ? MakeSomeNegative(OtherMetric(most), unit, random) : OtherMetric(most);
}

Weight WeightIn(const GraphView& metric, std::span<const ArcId> arcs) {
  Weight total = 0;
  for (const ArcId arc : arcs) total += metric.weight(arc);
  return total;
}

bool UsesLink(const Path& path, LinkIndex link) {
  return std::any_of(path.arcs.begin(), path.arcs.end(),
                     [&](ArcId arc) { return LinkOf(arc) == link; });
}

Rank RankOf(const GraphView& graph, const Constraints& constraints, const Path& route) {
  return {WeightIn(graph, route.arcs),
          constraints.tie_break ? WeightIn(*constraints.tie_break, route.arcs) : 0};
}

bool IsWithinBounds(const Constraints& constraints, const Path& route) {
  return std::all_of(constraints.bounds.begin(), constraints.bounds.end(), [&](const Bound& bound) {
    return WeightIn(bound.metric, route.arcs) <= bound.most;
  });
}

std::vector<Path> AllRoutes(const GraphView& graph, NodeIndex source, NodeIndex target,
                            const Constraints& constraints) {
  std::vector<NodeIndex> stops = constraints.waypoints;
  stops.push_back(target);
  std::vector<Path> routes(1);
  NodeIndex from = source;
  for (const NodeIndex stop : stops) {
    std::vector<Path> longer;
    for (const Path& leg : AllSimplePaths(graph, from, stop)) {
      for (Path route : routes) {
        if (!route.arcs.empty() && !leg.arcs.empty() && !graph.relays(from)) continue;
        route.weight += leg.weight;
        route.arcs.insert(route.arcs.end(), leg.arcs.begin(), leg.arcs.end());
        if (IsWithinBounds(constraints, route)) longer.push_back(std::move(route));
      }
    }
    routes = std::move(longer);
    from = stop;
  }
  std::vector<std::pair<Rank, size_t>> order;
  order.reserve(routes.size());
  for (const Path& route : routes)
    order.emplace_back(RankOf(graph, constraints, route), order.size());
  std::sort(order.begin(), order.end());
  std::vector<Path> sorted;
  sorted.reserve(routes.size());
  for (const auto& [rank, index] : order) sorted.push_back(std::move(routes[index]));
  return sorted;
}

Digraph UnitGrid(NodeIndex side) {
  std::vector<WeightedLink> links;
  for (NodeIndex node = 0; node < side * side; ++node) {
    if (node % side > 0) links.push_back({node - 1, node, 1, 1, true});
    if (node >= side) links.push_back({node - side, node, 1, 1, true});
  }
  return {side * side, links};
}

Budget SpentBudget() { return Budget({.deadline = Budget::Clock::time_point::min()}); }

}  // namespace pathkeeper
