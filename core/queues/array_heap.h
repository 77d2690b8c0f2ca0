#ifndef PATHKEEPER_CORE_QUEUES_ARRAY_HEAP_H_
#define PATHKEEPER_CORE_QUEUES_ARRAY_HEAP_H_

// Heaps in an array, with decrease-key.
//
// They and the other queues that Dijkstra's algorithm runs on (see core/search/named/dijkstra.h)
// hold nodes below a count given at construction, and have the same four members:
//
//   bool empty() const;
//   void Push(NodeIndex node, Weight key);      // `node` has never been in the queue.
//   void Decrease(NodeIndex node, Weight key);  // `node` is in it with a greater key.
//   NodeIndex Pop();                            // Removes a node of least key.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

struct HeapEntry {
  Weight key;
  NodeIndex node;
};

// Moves entries about in heaps that others store, and remembers where in its heap each node is.
// `Arity` is size_t, or an integral constant so that the divisions become shifts.
template <typename Arity>
class HeapOrder {
 public:
  HeapOrder(NodeIndex node_count, Arity arity) : arity_(arity), position_(node_count) {}

  size_t position(NodeIndex node) const { return position_[node]; }

  // Puts `entry` into `hole`, or above it.
  void SiftUp(std::span<HeapEntry> heap, size_t hole, HeapEntry entry) {
    while (hole > 0) {
      const size_t above = (hole - 1) / arity_;
      if (heap[above].key <= entry.key) break;
      Put(heap, hole, heap[above]);
      hole = above;
    }
    Put(heap, hole, entry);
  }

  // Returns the node of least key, and leaves the others a heap that is one entry shorter.
  NodeIndex RemoveLeast(std::span<HeapEntry> heap) {
    const NodeIndex least = heap.front().node;
    const HeapEntry last = heap.back();
    const size_t size = heap.size() - 1;
    size_t hole = 0;
    for (size_t first = 1; first < size; first = arity_ * hole + 1) {
      size_t child = first;
      for (size_t other = first + 1; other < std::min<size_t>(first + arity_, size); ++other) {
        child = heap[other].key < heap[child].key ? other : child;
      }
      if (last.key <= heap[child].key) break;
      Put(heap, hole, heap[child]);
      hole = child;
    }
    Put(heap, hole, last);
    return least;
  }

 private:
  void Put(std::span<HeapEntry> heap, size_t index, HeapEntry entry) {
    heap[index] = entry;
    position_[entry.node] = static_cast<uint32_t>(index);
  }

  Arity arity_;
  LargeVector<uint32_t> position_;
};

// With d children to an entry, Push and Decrease take O(log_d n) and Pop O(d log_d n).
template <typename Arity>
class ArrayHeap {
 public:
  explicit ArrayHeap(NodeIndex node_count, Arity arity = {}) : order_(node_count, arity) {}

  bool empty() const { return entries_.empty(); }

  void Push(NodeIndex node, Weight key) {
    entries_.emplace_back();
    order_.SiftUp(entries_, entries_.size() - 1, {key, node});
  }

  void Decrease(NodeIndex node, Weight key) {
    order_.SiftUp(entries_, order_.position(node), {key, node});
  }

  NodeIndex Pop() {
    const NodeIndex node = order_.RemoveLeast(entries_);
    entries_.pop_back();
    return node;
  }

 private:
  HeapOrder<Arity> order_;
  LargeVector<HeapEntry> entries_;
};

using TwoChildren = std::integral_constant<size_t, 2>;
using BinaryHeap = ArrayHeap<TwoChildren>;
using DHeap = ArrayHeap<size_t>;  // The arity must be at least 2.

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_ARRAY_HEAP_H_
