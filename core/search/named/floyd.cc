#include "pathkeeper/core/search/named/floyd.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/first_hops.h"
#include "pathkeeper/core/search/named/dijkstra.h"
#include "pathkeeper/core/search/named/min_plus.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/negative/reweight.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

// A missing arc is given a weight that no path comes near, and that can be added to itself.
template <typename T>
constexpr T kMissing = T{1} << (8 * sizeof(T) - 3);
constexpr Weight kMaxNarrowPath = kMissing<int32_t> / 4 - 1;

// The rows and columns of the matrix.
struct FloydNodes {
  LargeVector<NodeIndex> nodes;  // Those that relay come first: only they are pivots.
  size_t pivots = 0;
  LargeVector<uint32_t> place;  // By node: its index in `nodes`.
  LargeVector<uint8_t> leaves;  // By node: whether a wanted path may leave it.
  Weight path_bound = 0;        // On the magnitude of a simple path, up to kMaxPathWeight.
};

absl::StatusOr<FloydNodes> FindFloydNodes(const MatrixRequest& request, Budget& budget) {
  const GraphView& graph = request.graph;
  FloydNodes result{.place = LargeVector<uint32_t>(graph.node_count(), kNoNode),
                    .leaves = LargeVector<uint8_t>(graph.node_count())};
  const auto add = [&](NodeIndex node, bool leaves) {
    if (std::exchange(result.place[node], 0) != kNoNode) return;
    result.nodes.push_back(node);
    result.leaves[node] = leaves ? 1 : 0;
  };
  for (const NodeIndex source : request.query.sources) add(source, true);
  for (size_t next = 0; next < result.nodes.size();) {
    const NodeIndex node = result.nodes[next++];
    if (result.leaves[node] == 0) continue;
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    Weight heaviest = 0;
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open()) continue;
      heaviest = std::max(heaviest, std::abs(arc.weight));
      if (result.place[arc.neighbor] == kNoNode) add(arc.neighbor, graph.relays(arc.neighbor));
    }
    result.path_bound = std::min(result.path_bound + heaviest, kMaxPathWeight);
  }
  const auto end_of_pivots = std::partition(result.nodes.begin(), result.nodes.end(),
                                            [&](NodeIndex node) { return graph.relays(node); });
  result.pivots = static_cast<size_t>(end_of_pivots - result.nodes.begin());
  for (uint32_t i = 0; i < result.nodes.size(); ++i) result.place[result.nodes[i]] = i;
  return result;
}

// A negative cycle would make the matrix overflow, and could not be read off it anyway.
absl::Status CheckNegativeWeights(const MatrixRequest& request, Budget& budget) {
  const GraphView& graph = request.graph;
  if (!graph.has_negative_arcs()) return absl::OkStatus();
  PK_ASSIGN_OR_RETURN(const auto reweighted, ReweightAll(graph, request.cache, budget));
  if (reweighted.has_value()) return absl::OkStatus();
  std::vector<bool> cleared(graph.node_count());
  for (const NodeIndex source : request.query.sources) {
    if (cleared[source]) continue;
    PK_RETURN_IF_ERROR(RefuseNegativeTwoWayLinks(
        graph, source,
        "Floyd's algorithm would go back and forth over a negative two-way link; use 'mixed' or "
        "'auto'",
        budget));
    PK_ASSIGN_OR_RETURN(const ShortestPathTree tree, BellmanFordTree(graph, source, budget));
    if (!budget.Spend(graph.node_count())) return budget.status();
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      if (tree.Reaches(node) && graph.MayLeave(node, source)) cleared[node] = true;
    }
  }
  return absl::OkStatus();
}

template <typename T>
class Floyd {
 public:
  Floyd(const MatrixRequest& request, const FloydNodes& nodes, Budget& budget)
      : request_(request),
        graph_(request.graph),
        nodes_(nodes),
        budget_(budget),
        tiles_((nodes.nodes.size() + kTileSide - 1) / kTileSide) {}

  absl::Status Run(MatrixSink sink) {
    Reservation memory(budget_);
    if (!memory.Add(tiles_ * tiles_ * kTileCells * sizeof(T))) return budget_.status();
    PK_RETURN_IF_ERROR(Fill());
    for (size_t k = 0; k * kTileSide < nodes_.pivots; ++k) PK_RETURN_IF_ERROR(Pivot(k));
    PK_RETURN_IF_ERROR(ListBasicArcs());
    return DeliverRows(request_, [this] { return NewSolver(); }, budget_, sink);
  }

 private:
  static constexpr size_t kTileCells = kTileSide * kTileSide;

  T* Tile(size_t row, size_t column) { return &cells_[(row * tiles_ + column) * kTileCells]; }

  T& At(size_t from, size_t to) {
    return Tile(from / kTileSide, to / kTileSide)[from % kTileSide * kTileSide + to % kTileSide];
  }

  std::span<const Arc> ArcsFrom(NodeIndex node) const {
    return nodes_.leaves[node] != 0 ? graph_.Out(node) : std::span<const Arc>();
  }

  absl::Status Fill() {
    cells_.reserve(tiles_ * tiles_ * kTileCells);
    for (size_t from = 0; from < nodes_.nodes.size(); ++from) {
      if (from % kTileSide == 0) cells_.resize(cells_.size() + tiles_ * kTileCells, kMissing<T>);
      if (!budget_.Spend(nodes_.nodes.size())) return budget_.status();
      for (const Arc& arc : ArcsFrom(nodes_.nodes[from])) {
        if (!arc.open()) continue;
        T& cell = At(from, nodes_.place[arc.neighbor]);
        cell = std::min(cell, static_cast<T>(arc.weight));
      }
      At(from, from) = 0;
    }
    return absl::OkStatus();
  }

  // Lets paths pass through the nodes of tile `k`: first within it, then from it, then to it and
  // past it, where the rows of tiles are independent.
  absl::Status Pivot(size_t k) {
    const size_t pivots = std::min(kTileSide, nodes_.pivots - k * kTileSide);
    MinPlus(Tile(k, k), Tile(k, k), Tile(k, k), pivots);
    for (size_t j = 0; j < tiles_; ++j) {
      if (j != k) MinPlus(Tile(k, j), Tile(k, k), Tile(k, j), pivots);
    }
    return ShareOut(request_.executor, tiles_, budget_, [&](size_t i, size_t, Budget& share) {
      if (i == k || !share.Spend(tiles_ * kTileCells)) return share.status();
      MinPlus(Tile(i, k), Tile(i, k), Tile(k, k), pivots);
      for (size_t j = 0; j < tiles_; ++j) {
        if (j != k) MinPlus(Tile(i, j), Tile(i, k), Tile(k, j), pivots);
      }
      return absl::OkStatus();
    });
  }

  // Only an arc that is itself a shortest path can be on one, and a dense graph has few such. So
  // finding next hops afterwards is cheaper than carrying them through the cubic loop.
  absl::Status ListBasicArcs() {
    basic_ranges_.resize(graph_.node_count());
    for (size_t from = 0; from < nodes_.nodes.size(); ++from) {
      const NodeIndex node = nodes_.nodes[from];
      if (!budget_.Spend(1 + ArcsFrom(node).size())) return budget_.status();
      ArcRange& range = basic_ranges_[node];
      range.first = static_cast<uint32_t>(basic_arcs_.size());
      for (const Arc& arc : ArcsFrom(node)) {
        if (!arc.open() || At(from, nodes_.place[arc.neighbor]) != arc.weight) continue;
        basic_arcs_.push_back(arc);
        ++range.count;
      }
    }
    return absl::OkStatus();
  }

  RowSolver NewSolver() {
    FirstHops finder(graph_, request_.query.targets, request_.query.is_lan);
    finder.UseLists(basic_ranges_.data(), basic_arcs_.data());
    return [this, hops = std::move(finder),
            distance = LargeVector<Weight>(graph_.node_count(), kInfinity)](
               NodeIndex source, Budget& share,
               std::span<MatrixCell> cells) mutable -> absl::StatusOr<bool> {
      const size_t from = nodes_.place[source];
      for (size_t to = 0; to < nodes_.nodes.size(); ++to) {
        const T cell = At(from, to);
        distance[nodes_.nodes[to]] = cell > kMissing<T> / 2 ? kInfinity : cell;
      }
      distance[source] = 0;  // The way back to a source that does not relay may be negative.
      if (!hops.Fill(source, distance.data(), share, cells)) return share.status();
      return true;
    };
  }

  const MatrixRequest& request_;
  const GraphView& graph_;
  const FloydNodes& nodes_;
  Budget& budget_;
  const size_t tiles_;    // Along each side.
  LargeVector<T> cells_;  // Tile by tile.
  LargeVector<ArcRange> basic_ranges_;
  LargeVector<Arc> basic_arcs_;
};

}  // namespace

absl::Status FloydMatrix(const MatrixRequest& request, Budget& budget, MatrixSink sink) {
  PK_RETURN_IF_ERROR(CheckNegativeWeights(request, budget));
  PK_ASSIGN_OR_RETURN(const FloydNodes nodes, FindFloydNodes(request, budget));
  if (nodes.path_bound <= kMaxNarrowPath) return Floyd<int32_t>(request, nodes, budget).Run(sink);
  return Floyd<int64_t>(request, nodes, budget).Run(sink);
}

std::optional<double> FloydNanoseconds(const GraphView& graph, const MatrixQuery& query,
                                       const Budget& budget) {
  const size_t whole_tiles = (graph.node_count() + kTileSide - 1) / kTileSide;
  const auto side = static_cast<double>(whole_tiles * kTileSide);
  const bool narrow = WeightBound(graph) <= kMaxNarrowPath / std::max(graph.node_count(), 1U);
  const double bytes =
      side * side * static_cast<double>(narrow ? sizeof(int32_t) : sizeof(int64_t));
  if (2 * bytes > static_cast<double>(budget.bytes_left())) return std::nullopt;
  return 0.25 * side * bytes / static_cast<double>(MinPlusVectorBytes()) +
         5.0 * graph.summary().open_arcs +
         15.0 * graph.node_count() * static_cast<double>(query.sources.size());
}

}  // namespace pathkeeper
