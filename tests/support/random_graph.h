#ifndef PATHKEEPER_TESTS_SUPPORT_RANDOM_GRAPH_H_
#define PATHKEEPER_TESTS_SUPPORT_RANDOM_GRAPH_H_

#include <cstdint>
#include <random>
#include <string>

#include "pathkeeper/core/graph/digraph.h"

namespace pathkeeper {

// Seeded choices for tests.
class Random {
 public:
  explicit Random(uint64_t seed) : engine_(seed) {}

  int64_t Between(int64_t low, int64_t high);  // Both included.
  uint32_t Below(size_t count);
  bool Chance(double probability);

 private:
  std::mt19937_64 engine_;
};

// The defaults give what breaks path algorithms: zero weights, ties, parallel links, loops, closed
// arcs, unreachable parts, nodes that do not relay, and tolls.
struct GraphRecipe {
  NodeIndex min_nodes = 1;
  NodeIndex max_nodes = 7;
  double max_links_per_node = 2.5;
  Weight min_weight = 0;
  Weight max_weight = 4;
  double two_way = 0.5;     // The share of links that are.
  double asymmetric = 0.3;  // The share of two-way links with another weight on the way back.
  double closed = 0.05;     // The share of links that are down.
  double drained = 0.1;     // The share of nodes that do not relay.
  double tolled = 0.1;      // The share of nodes with a toll.
};

Digraph RandomGraph(const GraphRecipe& recipe, Random& random);

// The graph as text, for a failed test's message.
std::string Describe(const GraphView& graph);

}  // namespace pathkeeper

#endif  // PATHKEEPER_TESTS_SUPPORT_RANDOM_GRAPH_H_
