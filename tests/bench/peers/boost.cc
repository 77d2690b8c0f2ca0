#include <algorithm>
#include <utility>

#include "boost/graph/adjacency_list.hpp"
#include "boost/graph/compressed_sparse_row_graph.hpp"
#include "boost/graph/dijkstra_shortest_paths_no_color_map.hpp"
#include "boost/graph/floyd_warshall_shortest.hpp"
#include "boost/graph/r_c_shortest_paths.hpp"

#include "pathkeeper/tests/bench/peers/peers.h"

namespace pathkeeper::peers {
namespace {

struct Length {
  int64_t weight;
};

using Csr = boost::compressed_sparse_row_graph<boost::directedS, boost::no_property, Length,
                                               boost::no_property, uint32_t, uint32_t>;

Csr MakeCsr(const ArcList& graph) {
  std::vector<std::pair<uint32_t, uint32_t>> ends;
  std::vector<Length> lengths;
  for (const ArcList::Arc& arc : graph.arcs) {
    ends.emplace_back(arc.tail, arc.head);
    lengths.push_back({arc.weight});
  }
  return {boost::edges_are_sorted, ends.begin(), ends.end(), lengths.begin(), graph.node_count};
}

// Throwing is Boost's way to end a search.
struct StopAtTarget : boost::default_dijkstra_visitor {
  struct Arrived {};

  void examine_vertex(uint32_t node, const Csr& /*graph*/) const {
    if (node == target) throw Arrived();
  }

  uint32_t target;
};

class BoostDijkstra final : public Dijkstra {
 public:
  explicit BoostDijkstra(const ArcList& graph)
      : graph_(MakeCsr(graph)), distances_(graph.node_count), parents_(graph.node_count) {}

  void GrowTree(uint32_t root) override { Search(root, boost::default_dijkstra_visitor()); }
  int64_t distance(uint32_t node) const override { return distances_[node]; }

  int64_t FindPath(uint32_t source, uint32_t target) override {
    try {
      Search(source, StopAtTarget{{}, target});
    } catch (const StopAtTarget::Arrived&) {
      return distances_[target];
    }
    return kUnreached;
  }

 private:
  template <typename Visitor>
  void Search(uint32_t root, Visitor visitor) {
    boost::dijkstra_shortest_paths_no_color_map(
        graph_, root, parents_.data(), distances_.data(), boost::get(&Length::weight, graph_),
        boost::get(boost::vertex_index, graph_), std::less<>(), std::plus<>(), kUnreached,
        int64_t{0}, visitor);
  }

  const Csr graph_;
  std::vector<int64_t> distances_;
  std::vector<uint32_t> parents_;
};

struct Resources {
  friend bool operator<(const Resources& a, const Resources& b) {
    return std::pair(a.weight, a.delay) < std::pair(b.weight, b.delay);
  }

  int64_t weight = 0;
  int64_t delay = 0;
};

struct Consumption {
  Resources resources;
  size_t index;
};

using ResourceGraph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS,
                                            boost::no_property, Consumption>;

}  // namespace

std::unique_ptr<Dijkstra> NewBoostDijkstra(const ArcList& graph) {
  return std::make_unique<BoostDijkstra>(graph);
}

int64_t BoostFloyd(const ArcList& graph) {
  Csr csr = MakeCsr(graph);
  std::vector matrix(graph.node_count, std::vector<int64_t>(graph.node_count));
  boost::floyd_warshall_all_pairs_shortest_paths(
      csr, matrix, boost::weight_map(boost::get(&Length::weight, csr)));
  int64_t total = 0;
  for (const std::vector<int64_t>& row : matrix) {
    for (const int64_t distance : row) total += distance == kUnreached ? 0 : distance;
  }
  return total;
}

struct DelayBounded::Graph {
  ResourceGraph arcs;
};

DelayBounded::DelayBounded(const ArcList& graph)
    : graph_(new Graph{ResourceGraph(graph.node_count)}) {
  for (size_t i = 0; i < graph.arcs.size(); ++i) {
    const ArcList::Arc& arc = graph.arcs[i];
    boost::add_edge(arc.tail, arc.head, {{arc.weight, arc.delay}, i}, graph_->arcs);
  }
}

DelayBounded::~DelayBounded() = default;

// The overload that returns a single path gives the first to reach the target, which need not be
// the lightest. So this takes the lightest of all the undominated ones.
int64_t DelayBounded::Find(uint32_t source, uint32_t target, int64_t max_delay) const {
  using Edge = ResourceGraph::edge_descriptor;
  const ResourceGraph& graph = graph_->arcs;
  std::vector<std::vector<Edge>> paths;
  std::vector<Resources> totals;
  const auto extend = [&](const ResourceGraph& /*graph*/, Resources& next, const Resources& before,
                          Edge edge) {
    const Resources& used = graph[edge].resources;
    next = {before.weight + used.weight, before.delay + used.delay};
    return next.delay <= max_delay;
  };
  const auto dominates = [](const Resources& a, const Resources& b) {
    return a.weight <= b.weight && a.delay <= b.delay;
  };
  boost::r_c_shortest_paths(graph, boost::get(boost::vertex_index, graph),
                            boost::get(&Consumption::index, graph), source, target, paths, totals,
                            Resources(), extend, dominates);
  return totals.empty() ? kUnreached : std::min_element(totals.begin(), totals.end())->weight;
}

}  // namespace pathkeeper::peers
