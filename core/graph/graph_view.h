#ifndef PATHKEEPER_CORE_GRAPH_GRAPH_VIEW_H_
#define PATHKEEPER_CORE_GRAPH_GRAPH_VIEW_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "absl/numeric/int128.h"

#include "pathkeeper/core/graph/adjacency.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// Totals that a Digraph keeps current, so that choosing an algorithm costs nothing.
struct GraphSummary {
  uint32_t open_arcs = 0;
  uint32_t negative_arcs = 0;
  uint32_t zero_arcs = 0;
  uint32_t non_relays = 0;
  absl::int128 total_magnitude = 0;  // Of the weights of the open arcs.
  absl::uint128 total_square = 0;    // Likewise. It may wrap.
  // How many open arcs have a weight whose magnitude takes i bits.
  std::array<uint32_t, 62> arcs_by_bits{};
};

// All that an algorithm sees of a graph. It owns nothing, and is valid until the Digraph it came
// from changes.
//
// The metric, filters, and links and nodes that are down are already folded into the weights: an
// arc that may not be used is closed. Parallel arcs and loops occur, and so do node and link
// indices that are not in use, which have no arcs. Two rules about nodes remain:
//
//  - A node that does not *relay* (a drained one) may start or end a path, but no path or walk
//    passes through it.
//  - A node's *toll* (its transit cost) is part of the weight of each arc that leaves it in the
//    unreversed graph. All paths from one source overpay by that source's toll alike, so
//    algorithms can ignore tolls; whoever reports a cost takes the source's off.
class GraphView {
 public:
  NodeIndex node_count() const { return node_count_; }
  LinkIndex link_count() const { return link_count_; }  // Arc ids are below twice this.
  const GraphSummary& summary() const { return *summary_; }
  bool has_negative_arcs() const { return summary_->negative_arcs > 0; }

  // Sorted by neighbour, then id. Closed arcs are listed too.
  std::span<const Arc> Out(NodeIndex node) const { return out_[node]; }
  std::span<const Arc> In(NodeIndex node) const { return in_[node]; }

  NodeIndex tail(ArcId arc) const { return ends_[arc ^ flip_]; }
  NodeIndex head(ArcId arc) const { return ends_[arc ^ flip_ ^ 1]; }

  // kInfinity if the arc is closed or does not exist. O(log degree).
  Weight weight(ArcId arc) const {
    const Arc* found = tail(arc) == kNoNode ? nullptr : FindArc(Out(tail(arc)), head(arc), arc);
    return found == nullptr ? kInfinity : found->weight;
  }

  bool relays(NodeIndex node) const { return relays_ == nullptr || relays_[node] != 0; }
  Weight toll(NodeIndex node) const { return tolls_[node]; }

  // Whether a path that starts at `root` may go on from `node`.
  bool MayLeave(NodeIndex node, NodeIndex root) const { return relays(node) || node == root; }

  // The same arcs, with the same ids and weights, each pointing the other way. Paths *to* a node
  // are paths from it in the reversed view.
  GraphView Reversed() const {
    GraphView view = *this;
    std::swap(view.out_, view.in_);
    view.flip_ ^= 1;
    return view;
  }
  bool reversed() const { return flip_ != 0; }

  // The arrays behind Out, for searches that prefetch.
  const ArcRange* out_ranges() const { return out_.ranges; }
  const Arc* out_arcs() const { return out_.arcs; }

 private:
  friend class Digraph;

  struct Lists {
    const ArcRange* ranges;
    const Arc* arcs;

    std::span<const Arc> operator[](NodeIndex node) const {
      return {arcs + ranges[node].first, ranges[node].count};
    }
  };

  GraphView() = default;

  Lists out_{};
  Lists in_{};
  const NodeIndex* ends_ = nullptr;
  const uint8_t* relays_ = nullptr;  // Null when all do.
  const Weight* tolls_ = nullptr;
  const GraphSummary* summary_ = nullptr;
  NodeIndex node_count_ = 0;
  LinkIndex link_count_ = 0;
  ArcId flip_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_GRAPH_GRAPH_VIEW_H_
