#ifndef PATHKEEPER_TESTS_CORE_ROUTING_SCENARIO_H_
#define PATHKEEPER_TESTS_CORE_ROUTING_SCENARIO_H_

#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/budget.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/routing/constraints.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {

// A small graph and two of its nodes, all chosen by a seed. Some graphs have negative one-way links
// but no negative cycle, and some have weights near the largest allowed.
struct Scenario {
  explicit Scenario(uint64_t seed, const GraphRecipe& recipe = {.min_nodes = 3});

  GraphView view() const { return graph.view(); }
  std::string Describe() const;

  // The same open arcs with other weights, from 0 to `most` times the scenario's unit.
  Digraph OtherMetric(Weight most);

  // The same, but some are negative if the scenario allows that.
  Digraph OtherSignedMetric(Weight most);

  uint64_t seed;
  Random random;
  bool one_way_only;
  Weight unit;
  Digraph graph;
  NodeIndex source;
  NodeIndex target;
};

Weight WeightIn(const GraphView& metric, std::span<const ArcId> arcs);

bool UsesLink(const Path& path, LinkIndex link);

// A route's weight, then its tie-break.
using Rank = std::pair<Weight, Weight>;
Rank RankOf(const GraphView& graph, const Constraints& constraints, const Path& route);

bool IsWithinBounds(const Constraints& constraints, const Path& route);

// By enumeration, every route within the bounds whose legs are simple paths, best first.
std::vector<Path> AllRoutes(const GraphView& graph, NodeIndex source, NodeIndex target,
                            const Constraints& constraints);

// A square of two-way links that weigh 1. Node 0 is opposite the last.
Digraph UnitGrid(NodeIndex side);

// A budget whose deadline has passed.
Budget SpentBudget();

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_CORE_ROUTING_SCENARIO_H_
