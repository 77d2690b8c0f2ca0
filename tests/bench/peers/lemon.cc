#include <utility>

#include "lemon/dijkstra.h"
#include "lemon/static_graph.h"
#include "lemon/suurballe.h"

#include "pathkeeper/tests/bench/peers/peers.h"

namespace pathkeeper::peers {
namespace {

using lemon::StaticDigraph;
using Lengths = StaticDigraph::ArcMap<int64_t>;

struct LemonGraph {
  explicit LemonGraph(const ArcList& graph) {
    std::vector<std::pair<int, int>> ends;
    ends.reserve(graph.arcs.size());
    for (const ArcList::Arc& arc : graph.arcs) ends.emplace_back(arc.tail, arc.head);
    topology.build(static_cast<int>(graph.node_count), ends.begin(), ends.end());
    for (size_t i = 0; i < graph.arcs.size(); ++i) {
      lengths[StaticDigraph::arc(static_cast<int>(i))] = graph.arcs[i].weight;
    }
  }

  StaticDigraph topology;
  Lengths lengths{topology};
};

StaticDigraph::Node LemonNode(uint32_t index) {
  return StaticDigraph::node(static_cast<int>(index));
}

class LemonDijkstra final : public Dijkstra {
 public:
  explicit LemonDijkstra(const ArcList& graph)
      : graph_(graph), search_(graph_.topology, graph_.lengths) {}

  void GrowTree(uint32_t root) override { search_.run(LemonNode(root)); }

  int64_t distance(uint32_t node) const override {
    return search_.reached(LemonNode(node)) ? search_.dist(LemonNode(node)) : kUnreached;
  }

  int64_t FindPath(uint32_t source, uint32_t target) override {
    search_.run(LemonNode(source), LemonNode(target));
    return distance(target);
  }

 private:
  LemonGraph graph_;
  lemon::Dijkstra<StaticDigraph, Lengths> search_;
};

}  // namespace

std::unique_ptr<Dijkstra> NewLemonDijkstra(const ArcList& graph) {
  return std::make_unique<LemonDijkstra>(graph);
}

struct DisjointPair::Solver {
  explicit Solver(const ArcList& arcs) : graph(arcs), suurballe(graph.topology, graph.lengths) {}

  LemonGraph graph;
  lemon::Suurballe<StaticDigraph, Lengths> suurballe;
};

DisjointPair::DisjointPair(const ArcList& graph) : solver_(std::make_unique<Solver>(graph)) {}
DisjointPair::~DisjointPair() = default;

int64_t DisjointPair::Find(uint32_t source, uint32_t target) {
  auto& suurballe = solver_->suurballe;
  if (suurballe.run(LemonNode(source), LemonNode(target), 2) < 2) return kUnreached;
  int64_t total = 0;
  for (const int path : {0, 1}) {
    for (int i = 0; i < suurballe.path(path).length(); ++i) {
      total += solver_->graph.lengths[suurballe.path(path).nth(i)];
    }
  }
  return total;
}

}  // namespace pathkeeper::peers
