#ifndef PATHKEEPER_TESTS_BENCH_PEERS_PEERS_H_
#define PATHKEEPER_TESTS_BENCH_PEERS_PEERS_H_

// The libraries that Pathkeeper is measured against, each used as its manual recommends for speed.
// Graphs and result arrays are built once, outside the time measured. Weights have 64 bits, as
// ours.

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <string>
#include <vector>

namespace pathkeeper::peers {

inline constexpr int64_t kUnreached = std::numeric_limits<int64_t>::max();

struct ArcList {
  struct Arc {
    uint32_t tail;
    uint32_t head;
    int64_t weight;
    int64_t delay;  // Only for DelayBounded.
  };

  uint32_t node_count = 0;
  std::vector<Arc> arcs;  // In the order of their tails.
};

class Dijkstra {
 public:
  virtual ~Dijkstra() = default;

  // Finds every distance and parent.
  virtual void GrowTree(uint32_t root) = 0;
  virtual int64_t distance(uint32_t node) const = 0;

  // Stops at the target, and returns its distance.
  virtual int64_t FindPath(uint32_t source, uint32_t target) = 0;
};

// On a compressed_sparse_row_graph and on a StaticDigraph.
std::unique_ptr<Dijkstra> NewBoostDijkstra(const ArcList& graph);
std::unique_ptr<Dijkstra> NewLemonDijkstra(const ArcList& graph);

// Boost's floyd_warshall_all_pairs_shortest_paths. Returns the sum of the finite distances.
int64_t BoostFloyd(const ArcList& graph);

// Boost's r_c_shortest_paths.
class DelayBounded {
 public:
  explicit DelayBounded(const ArcList& graph);
  ~DelayBounded();

  // The least weight of a path whose delay is at most `max_delay`.
  int64_t Find(uint32_t source, uint32_t target, int64_t max_delay) const;

 private:
  struct Graph;
  std::unique_ptr<Graph> graph_;
};

// LEMON's Suurballe.
class DisjointPair {
 public:
  explicit DisjointPair(const ArcList& graph);
  ~DisjointPair();

  // The least total weight of two paths that share no arc.
  int64_t Find(uint32_t source, uint32_t target);

 private:
  struct Solver;
  std::unique_ptr<Solver> solver_;
};

class Igraph {
 public:
  explicit Igraph(const ArcList& graph);
  ~Igraph();

  // igraph_get_k_shortest_paths. Returns the weights of the paths.
  std::vector<int64_t> RankPaths(uint32_t source, uint32_t target, size_t k) const;

  // igraph_read_graph_edgelist. Returns the number of arcs.
  static size_t ReadEdgeList(const std::string& path);

 private:
  struct Graph;
  std::unique_ptr<Graph> graph_;
};

}  // namespace pathkeeper::peers

#endif  // PATHKEEPER_TESTS_BENCH_PEERS_PEERS_H_
