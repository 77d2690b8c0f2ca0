// igraph's default handler ends the program on an error, so its results go unchecked.

#include "igraph.h"

#include <cstdio>
#include <stdexcept>

#include "pathkeeper/tests/bench/peers/peers.h"

namespace pathkeeper::peers {

struct Igraph::Graph {
  igraph_t topology;
  igraph_vector_t weights;
};

Igraph::Igraph(const ArcList& graph) : graph_(std::make_unique<Graph>()) {
  igraph_vector_int_t ends;
  igraph_vector_int_init(&ends, 0);
  igraph_vector_init(&graph_->weights, 0);
  for (const ArcList::Arc& arc : graph.arcs) {
    igraph_vector_int_push_back(&ends, arc.tail);
    igraph_vector_int_push_back(&ends, arc.head);
    igraph_vector_push_back(&graph_->weights, static_cast<double>(arc.weight));
  }
  igraph_create(&graph_->topology, &ends, graph.node_count, /*directed=*/true);
  igraph_vector_int_destroy(&ends);
}

Igraph::~Igraph() {
  igraph_destroy(&graph_->topology);
  igraph_vector_destroy(&graph_->weights);
}

std::vector<int64_t> Igraph::RankPaths(uint32_t source, uint32_t target, size_t k) const {
  igraph_vector_int_list_t paths;
  igraph_vector_int_list_init(&paths, 0);
  igraph_get_k_shortest_paths(&graph_->topology, &graph_->weights, nullptr, &paths,
                              static_cast<igraph_integer_t>(k), source, target, IGRAPH_OUT);
  std::vector<int64_t> weights;
  for (igraph_integer_t i = 0; i < igraph_vector_int_list_size(&paths); ++i) {
    const igraph_vector_int_t* const arcs = igraph_vector_int_list_get_ptr(&paths, i);
    double weight = 0;
    for (igraph_integer_t j = 0; j < igraph_vector_int_size(arcs); ++j) {
      weight += VECTOR(graph_->weights)[VECTOR(*arcs)[j]];
    }
    weights.push_back(static_cast<int64_t>(weight));
  }
  igraph_vector_int_list_destroy(&paths);
  return weights;
}

size_t Igraph::ReadEdgeList(const std::string& path) {
  FILE* const file = std::fopen(path.c_str(), "r");
  if (file == nullptr) throw std::runtime_error("cannot open " + path);
  igraph_t graph;
  igraph_read_graph_edgelist(&graph, file, 0, /*directed=*/true);
  std::fclose(file);
  const auto arcs = static_cast<size_t>(igraph_ecount(&graph));
  igraph_destroy(&graph);
  return arcs;
}

}  // namespace pathkeeper::peers
