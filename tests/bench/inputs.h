#ifndef PATHKEEPER_TESTS_BENCH_INPUTS_H_
#define PATHKEEPER_TESTS_BENCH_INPUTS_H_

// The graphs that are measured on, and the seeded work that is done on them.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <string_view>
#include <vector>

#include "pathkeeper/core/generate/generate.h"
#include "pathkeeper/core/live/live_graph.h"
#include "pathkeeper/core/model/graph_data.h"
#include "pathkeeper/tests/bench/peers/peers.h"
#include "pathkeeper/tests/bench/race.h"

namespace pathkeeper::bench {

// One of the graphs in the table in inputs.cc. If it is a real network whose file is absent, this
// throws an error that starts with "skipped".
GraphData NamedGraph(std::string_view name);

// The file of a real network, with the same error.
std::string RealFile(std::string_view name);

// The graph as a server holds it, with the default limits.
Network BuildNetwork(const GraphData& data);
std::shared_ptr<LiveGraph> GoLive(const GraphData& data);  // On the caller's thread alone.
std::shared_ptr<LiveGraph> GoLive(const GraphData& data, Executor& repairs);

// Applies the batch, which must be accepted.
RoundResult Apply(LiveGraph& graph, const Batch& batch);

// The open arcs, for a peer. Nodes keep their indices.
peers::ArcList ListArcs(const GraphView& graph, const GraphView* delays = nullptr);

struct NodePair {
  NodeIndex source;
  NodeIndex target;
};

std::vector<NodeIndex> RandomNodes(size_t node_count, size_t count);
std::vector<NodePair> RandomPairs(size_t node_count, size_t count);  // Of distinct nodes.

// Multiplies the costs of random links by 0.5 to 2, as often up as down. A cost is rounded to the
// graph's unit, and is at least one of those.
class CostDrift {
 public:
  explicit CostDrift(const GraphData& data);

  // A batch of so many distinct links.
  Batch Next(size_t changes);

 private:
  const GraphData& data_;
  double unit_ = 1;
  std::vector<double> costs_;
  std::vector<uint32_t> order_;
  std::mt19937_64 random_{1};
};

// A number that stands for all of a tree's distances.
int64_t Fingerprint(const ShortestPathTree& tree);
int64_t Fingerprint(const peers::Dijkstra& peer, size_t node_count);

// Enters "boost" and "lemon", which grow the tree of each root and answer "distances".
void EnterPeerTrees(Race& race, const GraphView& graph, const std::vector<NodeIndex>& roots);

}  // namespace pathkeeper::bench

#endif  // PATHKEEPER_TESTS_BENCH_INPUTS_H_
