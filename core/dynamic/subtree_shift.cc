#include "pathkeeper/core/dynamic/subtree_shift.h"

#include <algorithm>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/queues/min_heap.h"

namespace pathkeeper {
namespace {

// Added to the distances of a subtree that is cut off. It keeps its shape, so that it can be hung
// back whole.
constexpr Weight kDetached = kInfinity / 2;

// Lists are read this many arcs at a time, without a branch on their length.
constexpr uint32_t kLanes = Adjacency::kPadding;

// What queueing a shortcut costs, in moves of one node.
constexpr size_t kShortcutCost = 2;

struct Shortcut {
  NodeIndex tail;
  NodeIndex head;
  ArcId id;
  Weight weight;
};

// A tree arc whose weight changed.
struct Top {
  Weight distance;  // Of its head, before.
  Shortcut arc;
};

struct ShiftWorkspace {
  std::vector<Top> tops;
  LargeVector<RepairTrace::Move> moves;  // Also the queue of the subtree being moved.
  MinHeap<Shortcut> shortcuts;
};

class SubtreeShifter {
 public:
  SubtreeShifter(const GraphView& graph, const TreeArrays& tree, RepairTrace& trace,
                 ShiftWorkspace& workspace)
      : graph_(graph),
        root_(tree.root),
        distance_(tree.distance.data()),
        parent_(tree.parent.data()),
        trace_(trace),
        space_(workspace) {}

  bool Run(const GraphDelta& delta) {
    // Each limit stops a repair that has met a sign of reaching most of the tree, while what it has
    // spent is still a small part of a recomputation.
    const size_t nodes = graph_.node_count();
    if (delta.arcs.size() > graph_.summary().open_arcs / 8 + 16) return false;
    if (!FindTops(delta, nodes / 32 + 8) || TopsCoverMuch()) return false;
    max_moves_ = (space_.tops.size() > 4 ? nodes / 5 : nodes) + 32;
    if (!ShiftTops()) return false;

    max_moves_ = 2 * move_count_ + nodes / 5 + 32;
    const size_t shifted = move_count_;
    OfferAround(delta);
    if (!TakeShortcuts()) return false;
    if (any_cut_) DropDetached(shifted);
    trace_.moves = {space_.moves.data(), move_count_};
    return true;
  }

 private:
  bool FindTops(const GraphDelta& delta, size_t limit) {
    std::vector<Top>& tops = space_.tops;
    tops.clear();
    for (const ArcChange& change : delta.arcs) {
      const auto [tail, head] = EndsIn(graph_, change);
      if (parent_[head] != change.id) continue;
      if (tops.size() == limit) return false;
      tops.push_back({distance_[head], {tail, head, change.id, change.after}});
    }
    for (const NodeIndex node : delta.nodes) {
      if (graph_.MayLeave(node, root_)) continue;
      for (const Arc& arc : graph_.Out(node)) {
        if (parent_[arc.neighbor] != arc.id) continue;
        tops.push_back({distance_[arc.neighbor], {node, arc.neighbor, arc.id, kInfinity}});
      }
    }
    return true;
  }

  // A node moves if any arc above it is a top, so t tops scattered over a tree of depth d move
  // about t * d nodes. The depth is sampled at a few of them.
  bool TopsCoverMuch() const {
    constexpr size_t kSamples = 4;
    const std::vector<Top>& tops = space_.tops;
    if (tops.size() < 8 * kSamples) return false;
    size_t steps_left = kSamples * graph_.node_count() / (2 * tops.size());
    for (size_t i = 0; i < kSamples; ++i) {
      NodeIndex node = tops[i * tops.size() / kSamples].arc.tail;
      // A parent arc that was removed has no tail.
      for (; node != kNoNode && parent_[node] != kNoArc; node = graph_.tail(parent_[node])) {
        if (steps_left-- == 0) return true;
      }
    }
    return false;
  }

  // Nearest first, so that one walk down a subtree also settles the changes inside it.
  bool ShiftTops() {
    std::sort(space_.tops.begin(), space_.tops.end(),
              [](const Top& a, const Top& b) { return a.distance < b.distance; });
    for (const Top& top : space_.tops) {
      if (top.arc.weight == kInfinity) SetParent(top.arc.head, kNoArc);
    }
    for (const auto& [before, arc] : space_.tops) {
      const bool cut = parent_[arc.head] == kNoArc;
      any_cut_ |= cut;
      const Weight distance = cut ? kDetached + before : distance_[arc.tail] + arc.weight;
      if (distance != distance_[arc.head] && !MoveSubtree(arc.head, distance)) return false;
    }
    return true;
  }

  // Puts `top` at `distance`, and each node below it at its parent's distance plus the arc's
  // weight. A queued move holds the new distance, and trades it for the old one when its turn
  // comes.
  bool MoveSubtree(NodeIndex top, Weight distance) {
    size_t end = move_count_;
    RepairTrace::Move* moves = RoomForMoves(end + 1);
    moves[end++] = {top, distance};
    for (size_t next = move_count_; next < end; ++next) {
      const auto [node, from] = moves[next];
      moves[next].distance = std::exchange(distance_[node], from);
      const std::span<const Arc> arcs = graph_.Out(node);
      if (end > max_moves_) [[unlikely]]
        return false;
      moves = RoomForMoves(end + arcs.size() + kLanes);
      size_t first = 0;
      do {
        for (size_t i = first; i < first + kLanes; ++i) {
          const Arc& arc = arcs.data()[i];
          moves[end] = {arc.neighbor, from + arc.weight};
          PrefetchMove(arc.neighbor);
          end += size_t{parent_[arc.neighbor] == arc.id} & size_t{i < arcs.size()};
        }
        first += kLanes;
      } while (first < arcs.size());
    }
    move_count_ = end;
    return true;
  }

  // Most subtrees are so narrow that a child's turn comes at once, and would wait for memory twice.
  void PrefetchMove(NodeIndex node) const {
    __builtin_prefetch(graph_.Out(node).data());
    __builtin_prefetch(graph_.Out(node).data() + kLanes - 1);
    __builtin_prefetch(&distance_[node], /*rw=*/1);
  }

  RepairTrace::Move* RoomForMoves(size_t count) {
    if (count > space_.moves.size()) [[unlikely]]
      space_.moves.resize(2 * count);
    return space_.moves.data();
  }

  void OfferAround(const GraphDelta& delta) {
    space_.shortcuts.Clear();
    for (const auto [node, before] : std::span(space_.moves.data(), move_count_)) {
      if (distance_[node] > before) {
        OfferArcsInto(node);
      } else if (distance_[node] < before) {
        OfferArcsOutOf(node);
      }
    }
    for (const ArcChange& change : delta.arcs) {
      const auto [tail, head] = EndsIn(graph_, change);
      if (change.after < change.before) Offer({tail, head, change.id, change.after});
    }
    for (const NodeIndex node : delta.nodes) OfferArcsOutOf(node);
  }

  void OfferArcsInto(NodeIndex node) {
    const Weight limit = std::min(distance_[node], kDetached);
    ForArcsThat(
        graph_.In(node),
        [&](const Arc& arc) { return distance_[arc.neighbor] + arc.weight < limit; },
        [&](const Arc& arc) { Offer({arc.neighbor, node, arc.id, arc.weight}); });
  }

  void OfferArcsOutOf(NodeIndex node) {
    const Weight from = distance_[node];
    ForArcsThat(
        graph_.Out(node),
        [&](const Arc& arc) { return from + arc.weight < distance_[arc.neighbor]; },
        [&](const Arc& arc) { Offer({node, arc.neighbor, arc.id, arc.weight}); });
  }

  // For a test that few arcs pass: the common case takes one well-predicted branch.
  template <typename Test, typename Visit>
  static void ForArcsThat(std::span<const Arc> arcs, Test test, Visit visit) {
    if (arcs.size() <= kLanes) {
      uint32_t passed = 0;
      for (uint32_t i = 0; i < kLanes; ++i) passed |= uint32_t{test(arcs.data()[i])} << i;
      if ((passed & ((1U << arcs.size()) - 1)) == 0) return;
    }
    for (const Arc& arc : arcs) {
      if (test(arc)) visit(arc);
    }
  }

  // How far the arc would move its head: negative for a shortcut.
  Weight Shift(const Shortcut& arc) const {
    const Weight distance = distance_[arc.tail] + arc.weight;
    return distance < kDetached ? distance - distance_[arc.head] : 0;
  }

  void Offer(const Shortcut& arc) {
    const Weight shift = Shift(arc);
    if (shift < 0 && graph_.MayLeave(arc.tail, root_)) space_.shortcuts.Push(shift, arc);
  }

  bool TakeShortcuts() {
    while (!space_.shortcuts.empty()) {
      const auto [queued_shift, arc] = space_.shortcuts.Pop();
      const Weight shift = Shift(arc);
      if (shift >= 0) continue;
      if (max_moves_ < kShortcutCost) return false;
      max_moves_ -= kShortcutCost;
      if (shift > queued_shift) {
        space_.shortcuts.Push(shift, arc);
        continue;
      }
      SetParent(arc.head, arc.id);
      const size_t first = move_count_;
      if (!MoveSubtree(arc.head, distance_[arc.head] + shift)) return false;
      for (size_t i = first; i < move_count_; ++i) OfferArcsOutOf(space_.moves[i].node);
    }
    return true;
  }

  // What is still detached among the first `count` moves has become unreachable.
  void DropDetached(size_t count) {
    for (const RepairTrace::Move& move : std::span(space_.moves.data(), count)) {
      if (distance_[move.node] < kDetached) continue;
      distance_[move.node] = kInfinity;
      SetParent(move.node, kNoArc);
    }
  }

  void SetParent(NodeIndex node, ArcId arc) {
    trace_.switches.push_back({node, std::exchange(parent_[node], arc)});
  }

  const GraphView graph_;
  const NodeIndex root_;
  Weight* const distance_;
  ArcId* const parent_;
  RepairTrace& trace_;
  ShiftWorkspace& space_;
  size_t move_count_ = 0;
  size_t max_moves_ = 0;
  bool any_cut_ = false;
};

}  // namespace

bool ShiftSubtrees(const GraphView& graph, const GraphDelta& delta, const TreeArrays& tree,
                   RepairTrace& trace) {
  auto& workspace = ThreadWorkspace<ShiftWorkspace>();
  return SubtreeShifter(graph, tree, trace, workspace).Run(delta);
}

}  // namespace pathkeeper
