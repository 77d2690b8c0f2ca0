#include "pathkeeper/core/search/fast_search.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/search/band_search.h"
#include "pathkeeper/core/search/breadth_first.h"
#include "pathkeeper/core/search/guarded_pape.h"
#include "pathkeeper/core/search/partial_search.h"

namespace pathkeeper {
namespace {

// By then, the front of a road map has long outgrown a thin one.
constexpr size_t kWorkToTellShape = 16'384;
constexpr size_t kThinFront = 64;

// A network of routers is small and sparse, and its links run both ways. Pape's rule repeats few
// scans there, and takes about half the time of bands. On a random graph of that shape it repeats
// many, so it is given little patience.
std::optional<PapeLimits> LimitsForRouters(const GraphView& graph) {
  constexpr NodeIndex kMostNodes = 512;
  constexpr NodeIndex kMostArcsANode = 8;
  constexpr NodeIndex kSampledNodes = 8;
  const NodeIndex nodes = graph.node_count();
  if (nodes > kMostNodes || graph.summary().open_arcs > kMostArcsANode * nodes) return std::nullopt;
  for (NodeIndex node = 0; node < std::min(nodes, kSampledNodes); ++node) {
    if (graph.Out(node).size() != graph.In(node).size()) return std::nullopt;
  }
  return PapeLimits{.widest_front = nodes, .spare_work = 64, .repeats_percent = 40};
}

// Pape's rule also suits a large graph if the front of `search` is thin, or lies in a short run of
// the nodes' numbers and fills much of that.
std::optional<PapeLimits> LimitsForLayers(const BandSearch& search, NodeIndex node_count) {
  const auto for_front = [](size_t nodes) {
    return PapeLimits{.widest_front = 2 * nodes, .spare_work = 4096, .repeats_percent = 200};
  };
  if (search.done()) return std::nullopt;
  if (search.front_size() < kThinFront) return for_front(kThinFront);
  NodeIndex first = kNoNode;
  NodeIndex last = 0;
  search.ForEachInFront([&](NodeIndex node) {
    first = std::min(first, node);
    last = std::max(last, node);
  });
  const size_t run = size_t{last} - first + 1;
  if (run > 8 * search.front_size() || run > node_count / 2) return std::nullopt;
  return for_front(run);
}

template <typename T>
T* Refill(SharedArray<T>& array, size_t size, T value) {
  if (array.size() != size) {
    array = SharedArray<T>(size, value);
    return array.MutableAll().data();
  }
  const std::span<T> items = array.MutableAll();
  std::fill(items.begin(), items.end(), value);
  return items.data();
}

BandSearch::Output ClearTree(const GraphView& graph, NodeIndex root, ShortestPathTree& tree) {
  tree.root = root;
  return {Refill(tree.distance, graph.node_count(), kInfinity),
          Refill(tree.parent, graph.node_count(), kNoArc)};
}

// Returns false if the budget ends.
bool AdvanceBands(BandSearch& search, size_t most_work, Budget& budget) {
  for (size_t work = 0; work < most_work && !search.done();) {
    const size_t steps = search.Step();
    if (!budget.Spend(steps)) return false;
    work += steps;
  }
  return true;
}

// Two searches, one from each end of a path. Each takes a step while it has done less work.
//
// Where they meet is not looked for arc by arc, which would cost a cache miss for each. Follow a
// shortest path from one end to the last node whose label is right: that node is the other end, or
// it is in the front. So one pass over a front finds the path once the two radii span it.
class TwoEndedSearch {
 public:
  TwoEndedSearch(const GraphView& graph, NodeIndex source, NodeIndex target)
      : views_{graph, graph.Reversed()}, ends_{source, target} {
    for (const size_t side : {0, 1}) searches_[side].Start(views_[side], ends_[side]);
  }

  // Returns false if the budget ends.
  bool Run(Budget& budget) {
    std::array<Weight, 2> radius = {0, 0};
    std::array<size_t, 2> work = {0, 0};
    const auto expected = [&](size_t i) { return work[i] + 4 * searches_[i].engine().pending(); };
    for (size_t next_look = 0; radius[0] + radius[1] < best_;) {
      const size_t side = expected(1) < expected(0) ? 1 : 0;
      const size_t steps = searches_[side].engine().Step();
      if (!budget.Spend(steps)) return false;
      work[side] += steps;
      radius[side] = searches_[side].Radius();
      // Looking this often wastes about as much as stopping late does.
      if (const size_t total = work[0] + work[1]; best_ == kInfinity && total >= next_look) {
        next_look = total + std::max(total / 32, LookForMeeting());
      }
    }
    LookForMeeting();
    return true;
  }

  std::optional<Path> BestPath() const {
    if (best_ == kInfinity) return std::nullopt;
    const NodeIndex meeting = views_[0].summary().zero_arcs > 0 ? FirstSharedNode() : meeting_;
    Path path{.weight = best_};
    for (const size_t side : {0, 1}) {
      for (NodeIndex node = meeting; node != ends_[side]; node = Toward(side, node)) {
        path.arcs.push_back(searches_[side].parents()[node]);
      }
      if (side == 0) std::reverse(path.arcs.begin(), path.arcs.end());
    }
    return path;
  }

 private:
  // Returns how many nodes it looked at.
  size_t LookForMeeting() {
    const std::array sizes = {searches_[0].engine().front_size(),
                              searches_[1].engine().front_size()};
    const size_t side = sizes[1] < sizes[0] ? 1 : 0;
    const auto consider = [&](NodeIndex node) {
      const Weight rest = searches_[1 - side].distance(node);
      if (rest >= best_ || rest + searches_[side].distance(node) >= best_) return;
      if (!views_[0].relays(node) && node != ends_[0] && node != ends_[1]) return;
      best_ = rest + searches_[side].distance(node);
      meeting_ = node;
    };
    consider(ends_[1 - side]);
    searches_[side].engine().ForEachInFront(consider);
    return sizes[side];
  }

  NodeIndex Toward(size_t side, NodeIndex node) const {
    return views_[side].tail(searches_[side].parents()[node]);
  }

  // The halves can share nodes besides the meeting, if a cycle of weight zero runs through it.
  NodeIndex FirstSharedNode() const {
    const auto walk_level = [&](size_t side, auto visit) {
      const Weight level = searches_[side].distance(meeting_);
      for (NodeIndex node = meeting_; node != ends_[side];) {
        node = Toward(side, node);
        if (searches_[side].distance(node) != level) break;
        visit(node);
      }
    };
    absl::flat_hash_set<NodeIndex> later;
    walk_level(1, [&](NodeIndex node) { later.insert(node); });
    NodeIndex first = meeting_;
    walk_level(0, [&](NodeIndex node) { first = later.contains(node) ? node : first; });
    return first;
  }

  const std::array<GraphView, 2> views_;
  const std::array<NodeIndex, 2> ends_;
  std::array<PartialSearch, 2>& searches_ = ThreadWorkspace<std::array<PartialSearch, 2>>();
  Weight best_ = kInfinity;
  NodeIndex meeting_ = kNoNode;
};

}  // namespace

absl::Status GrowTree(const GraphView& graph, NodeIndex root, Budget& budget,
                      ShortestPathTree& tree) {
  return GrowTreeByFastest(graph, root, budget, tree).status();
}

absl::StatusOr<std::string_view> GrowTreeByFastest(const GraphView& graph, NodeIndex root,
                                                   Budget& budget, ShortestPathTree& tree) {
  BandSearch::Output output = ClearTree(graph, root, tree);
  if (const std::optional<Weight> weight = UniformWeight(graph)) {
    if (SearchBreadthFirst(graph, root, *weight, budget, output.labels, output.parents)) {
      return kBreadthFirst;
    }
    return budget.status();
  }

  const auto try_pape = [&](const PapeLimits& limits) {
    if (TryPape(graph, root, limits, budget, output.labels, output.parents)) return true;
    output = ClearTree(graph, root, tree);
    return false;
  };
  if (const auto limits = LimitsForRouters(graph); limits && try_pape(*limits)) return kPapesRule;
  auto& search = ThreadWorkspace<BandSearch>();
  search.Start(graph, root, output);
  if (graph.node_count() >= kWorkToTellShape) {
    if (!AdvanceBands(search, kWorkToTellShape, budget)) return budget.status();
    if (const auto limits = LimitsForLayers(search, graph.node_count())) {
      output = ClearTree(graph, root, tree);
      if (try_pape(*limits)) return kPapesRule;
      search.Start(graph, root, output);
    }
  }
  if (!AdvanceBands(search, SIZE_MAX, budget)) return budget.status();
  return kBandSearch;
}

absl::Status GrowTreeByBands(const GraphView& graph, NodeIndex root, Budget& budget,
                             ShortestPathTree& tree) {
  auto& search = ThreadWorkspace<BandSearch>();
  search.Start(graph, root, ClearTree(graph, root, tree));
  return AdvanceBands(search, SIZE_MAX, budget) ? absl::OkStatus() : budget.status();
}

absl::StatusOr<std::optional<Path>> FindPathFromBothEnds(const GraphView& graph, NodeIndex source,
                                                         NodeIndex target, Budget& budget) {
  if (source == target) return Path{};
  TwoEndedSearch search(graph, source, target);
  if (!search.Run(budget)) return budget.status();
  return search.BestPath();
}

}  // namespace pathkeeper
