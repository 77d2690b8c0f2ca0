#include "pathkeeper/core/search/negative/orientations.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

// Bit i says whether negative link i keeps its backward arc rather than its forward one.
using Orientation = uint32_t;

class OrientedPaths : public SimplePaths {
 public:
  OrientedPaths(const GraphView& graph, const Reach& reach, NodeIndex target, Budget& budget)
      : graph_(graph),
        links_(reach.negative_links),
        target_(target),
        budget_(budget),
        memory_(budget),
        tables_(links_.size() + 1),
        winner_(graph.node_count()) {
    ends_ = ShortestPathTree(reach.root, graph.node_count());
    for (const LinkIndex link : links_) {
      for (const ArcId arc : {ForwardArc(link), BackwardArc(link)}) {
        ports_.push_back({.node = graph.tail(arc), .weight = graph.weight(arc)});
      }
    }
    ports_.push_back({.node = target == kNoNode ? reach.root : target});
  }

  absl::Status Run() {
    PK_ASSIGN_OR_RETURN(copy_, CopyGraph(graph_, budget_));
    PK_RETURN_IF_ERROR(MeasurePorts());
    PK_RETURN_IF_ERROR(Enumerate(0, 0));
    // After its last port, a path needs no negative link. So some port's orientation serves it.
    std::vector<Orientation> searched;
    for (const Port& port : std::span(ports_).last(target_ == kNoNode ? ports_.size() : 1)) {
      if (std::count(searched.begin(), searched.end(), port.best_orientation) > 0) continue;
      searched.push_back(port.best_orientation);
      PK_ASSIGN_OR_RETURN(const ShortestPathTree tree,
                          Search(ends_.root, port.best_orientation, links_.size()));
      PK_RETURN_IF_ERROR(KeepBetterPaths(tree));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<ArcId>> ArcsTo(NodeIndex node) const override {
    const SharedArray<ArcId>& parent = parents_[winner_[node]];
    std::vector<ArcId> arcs;
    for (; node != ends_.root; node = graph_.tail(arcs.back())) arcs.push_back(parent[node]);
    if (!budget_.Spend(arcs.size())) return budget_.status();
    std::reverse(arcs.begin(), arcs.end());
    return arcs;
  }

 private:
  // Ports 2 i and 2 i + 1 are the tails of the two arcs of negative link i. The last port is the
  // root where paths start, and the target where they end.
  struct Port {
    NodeIndex node;
    Weight weight = 0;  // Of that arc.
    Weight best_distance = kInfinity;
    Orientation best_orientation = 0;
  };

  static constexpr size_t kMaxPorts = 2 * kMaxOrientedLinks + 1;
  using Table = std::array<std::array<Weight, kMaxPorts>, kMaxPorts>;

  // The tree when the first `oriented` negative links are one-way and the others are closed.
  absl::StatusOr<ShortestPathTree> Search(NodeIndex from, Orientation orientation,
                                          size_t oriented) {
    for (uint32_t port = 0; port < 2 * links_.size(); ++port) {
      const bool open = port / 2 < oriented && ((orientation >> (port / 2)) & 1) == port % 2;
      copy_.SetWeight(ForwardArc(links_[port / 2]) + port % 2,
                      open ? ports_[port].weight : kInfinity);
    }
    const GraphView view = ViewLike(graph_, copy_);
    if (view.has_negative_arcs()) return BellmanFordTree(view, from, budget_);
    ShortestPathTree tree;
    PK_RETURN_IF_ERROR(GrowTree(view, from, budget_, tree));
    return tree;
  }

  absl::Status MeasurePorts() {
    for (size_t from = 0; from < ports_.size(); ++from) {
      const NodeIndex node = from + 1 == ports_.size() ? ends_.root : ports_[from].node;
      PK_ASSIGN_OR_RETURN(const ShortestPathTree tree, Search(node, 0, 0));
      for (size_t to = 0; to < ports_.size(); ++to) {
        tables_[0][from][to] = tree.distance[ports_[to].node];
      }
    }
    return absl::OkStatus();
  }

  // tables_[oriented] holds the distances with that many links open, in the rows still needed:
  // those of the other links' ports, and the root's.
  // NOLINTNEXTLINE(misc-no-recursion): it goes at most kMaxOrientedLinks deep.
  absl::Status Enumerate(size_t oriented, Orientation orientation) {
    const Table& table = tables_[oriented];
    const size_t count = ports_.size();
    if (!budget_.Spend(count * (count - 2 * oriented))) return budget_.status();
    if (oriented == links_.size()) {
      for (size_t to = 0; to < count; ++to) {
        if (table[count - 1][to] >= ports_[to].best_distance) continue;
        ports_[to].best_distance = table[count - 1][to];
        ports_[to].best_orientation = orientation;
      }
      return absl::OkStatus();
    }
    for (const uint32_t backward : {0U, 1U}) {
      const size_t tail = 2 * oriented + backward;
      const size_t head = tail ^ 1;
      const Orientation extended = orientation | (backward << oriented);
      if (table[head][tail] + ports_[tail].weight < 0) {
        // The arc closes a negative cycle, which this search fails with.
        return Search(ports_[tail].node, extended, oriented + 1).status();
      }
      for (size_t from = 2 * oriented + 2; from < count; ++from) {
        auto& row = tables_[oriented + 1][from] = table[from];
        if (table[from][tail] == kInfinity) continue;
        const Weight to_head = table[from][tail] + ports_[tail].weight;
        for (size_t to = 0; to < count; ++to) {
          if (table[head][to] != kInfinity) row[to] = std::min(row[to], to_head + table[head][to]);
        }
      }
      PK_RETURN_IF_ERROR(Enumerate(oriented + 1, extended));
    }
    return absl::OkStatus();
  }

  absl::Status KeepBetterPaths(const ShortestPathTree& tree) {
    if (!memory_.Add(tree.parent.size() * sizeof(ArcId))) return budget_.status();
    for (NodeIndex node = 0; node < graph_.node_count(); ++node) {
      if (tree.distance[node] >= ends_.distance[node]) continue;
      ends_.distance.Mutable(node) = tree.distance[node];
      ends_.parent.Mutable(node) = tree.parent[node];
      winner_[node] = static_cast<uint8_t>(parents_.size());
    }
    parents_.push_back(tree.parent);
    return absl::OkStatus();
  }

  const GraphView& graph_;
  const std::vector<LinkIndex> links_;
  const NodeIndex target_;
  Budget& budget_;
  Reservation memory_;
  Digraph copy_;
  std::vector<Port> ports_;
  std::vector<Table> tables_;
  std::vector<SharedArray<ArcId>> parents_;  // Of each orientation that was searched.
  LargeVector<uint8_t> winner_;              // By node: which of those has its path.
};

}  // namespace

absl::StatusOr<std::unique_ptr<SimplePaths>> TryOrientations(const GraphView& graph,
                                                             const Reach& reach, NodeIndex target,
                                                             Budget& budget) {
  auto paths = std::make_unique<OrientedPaths>(graph, reach, target, budget);
  PK_RETURN_IF_ERROR(paths->Run());
  return paths;
}

}  // namespace pathkeeper
