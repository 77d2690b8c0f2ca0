#ifndef PATHKEEPER_CORE_SEARCH_BAND_SEARCH_H_
#define PATHKEEPER_CORE_SEARCH_BAND_SEARCH_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/graph_view.h"
#include "pathkeeper/core/queues/radix_piles.h"

namespace pathkeeper {

// The engine behind the default searches: Dijkstra's algorithm with its order relaxed just enough
// to take the branches out.
//
// A heap-driven search spends its time on mispredicted branches and on cache misses that it takes
// one at a time. This one keeps two unsorted piles: the *near* nodes, whose labels lie in the
// current band of distances, and the *far* ones. It scans all near nodes at once, in loops that
// hardly branch on data, so the processor overlaps their misses. A node that improves again within
// the band is scanned again, and when the band is quiet, one pass over the far pile fills the next
// (the near-far method of Davidson, Baxter, Garland and Owens).
//
// The band's width tunes itself: it widens while few scans are repeats, and narrows otherwise. Two
// guards bound the worst case at that of a radix heap: if far nodes are passed over too often they
// are kept in radix piles instead, and a search that repeats too much finishes in exact order.
//
// Requires non-negative weights. Reusable, and not thread-safe.
class BandSearch {
 public:
  // Where a search writes. Every label must lie in [ceiling, kInfinity] at the start, and `ceiling`
  // must exceed `origin`, the root's label, by more than any path weighs.
  struct Output {
    Weight* labels;
    ArcId* parents;
    Weight origin = 0;
    Weight ceiling = kInfinity;
  };

  // `graph` and the output arrays must outlive the search.
  void Start(const GraphView& graph, NodeIndex root, const Output& output);

  bool done() const { return near_.size == 0; }

  // Labels up to this one are final, and so are their parents. kInfinity once done. O(pending()).
  Weight Horizon() const;

  // How many nodes the next step scans.
  size_t pending() const { return near_.size; }

  // Scans the near nodes, and returns the work done in Budget steps. Requires !done().
  size_t Step();

  // Visits each node that has yet to be scanned with the label it has, and maybe some others that
  // have labels: front_size() calls in all.
  template <typename Visit>
  void ForEachInFront(Visit visit) const {
    for (const Entry& entry : near_.items()) visit(entry.node);
    for (const NodeIndex node : far_.items()) visit(node);
    distant_.ForEach([&](const RadixPiles::Entry& entry) { visit(entry.node); });
  }
  size_t front_size() const { return near_.size + far_.size + distant_.size(); }

 private:
  struct Entry {
    Weight label;
    NodeIndex node;
  };

  // A vector whose end is written past before it is decided whether to keep the item.
  template <typename T>
  struct Pile {
    T* MakeRoom(size_t more) {
      if (size + more > storage.size()) [[unlikely]]
        storage.resize(2 * (size + more));
      return storage.data() + size;
    }
    void EndAt(const T* end) { size = static_cast<size_t>(end - storage.data()); }
    std::span<const T> items() const { return {storage.data(), size}; }

    LargeVector<T> storage;
    size_t size = 0;
  };

  // Arcs are relaxed this many at a time, so that their lists stay in the first-level cache.
  static constexpr size_t kChunk = 256;
  // A node with more arcs than this amortises a loop of its own.
  static constexpr uint32_t kLongList = 24;

  size_t ScanFew();
  size_t ScanMany();
  void RelaxChunk(size_t count);
  void RelaxList(std::span<const Arc> arcs, Weight label);
  template <typename Lookup>
  void Improve(size_t picked, Lookup tail_label_and_arc);

  Weight UnlistedFrom() const;
  bool IsTooWide() const;
  void NarrowBand();
  void TuneWidth();
  void SetWidth(Weight width);
  void MoveBand(Weight start);
  void SplitFarPile(Weight old_end);
  Weight LeastFarLabel() const;

  const GraphView* graph_ = nullptr;
  Output output_{};
  NodeIndex root_ = kNoNode;

  Pile<Entry> scanning_;
  Pile<Entry> near_;
  Pile<NodeIndex> far_;
  RadixPiles distant_;
  bool spilled_ = false;  // Whether far nodes go on to distant_.

  Weight width_ = 1;
  Weight band_end_ = 0;
  Weight farthest_end_ = 0;  // Of any band so far.

  // What happened since the width was last set.
  struct Tally {
    size_t steps = 0;
    size_t scans = 0;
    size_t repeats = 0;  // Improvements of labels that were already in the band.
    size_t work = 0;
  } recent_;
  int64_t split_credit_ = 0;  // Far nodes that splitting may still pass over; earned by real work.
  int64_t work_until_exact_ = 0;

  std::array<const Arc*, kChunk + kLongList> chunk_arcs_;
  std::array<Weight, kChunk + kLongList> chunk_labels_;  // Of those arcs' tails.
  std::array<uint32_t, kChunk + kLongList> picked_;      // Which of them seem to improve a label.
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_SEARCH_BAND_SEARCH_H_
