#ifndef PATHKEEPER_CORE_QUEUES_BUCKET_HEAP_H_
#define PATHKEEPER_CORE_QUEUES_BUCKET_HEAP_H_

#include <algorithm>
#include <cstddef>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/queues/bucket_ring.h"
#include "pathkeeper/core/queues/min_heap.h"

namespace pathkeeper {

// Dial's queue: a bucket for each key, in a ring as long as the heaviest arc. The ring's length is
// capped by the number of nodes, and keys beyond its end wait in a heap until it gets to them, so
// a huge weight costs a logarithm instead of memory.
//
// No key may be negative, or below the last one popped. The members are described in array_heap.h.
class BucketHeap {
 public:
  // `spread` is by how much keys are expected to exceed the least.
  BucketHeap(NodeIndex node_count, Weight spread)
      : ring_(node_count,
              std::min(static_cast<size_t>(spread) + 1, BucketRing::MostBuckets(node_count))),
        keys_(node_count) {}

  bool empty() const { return size_ == 0; }

  void Push(NodeIndex node, Weight key) {
    ++size_;
    Decrease(node, key);
  }

  void Decrease(NodeIndex node, Weight key) {
    keys_[node] = key;
    if (key < ring_.end()) {
      ring_.Place(node, key);
    } else {
      beyond_.Push(key, node);
    }
  }

  NodeIndex Pop() {
    while (ring_.empty()) {
      ring_.JumpTo(beyond_.top().key);
      Admit();
    }
    const NodeIndex node = ring_.SlideToFirst();
    ring_.Remove(node);
    --size_;
    Admit();
    return node;
  }

 private:
  void Admit() {
    while (!beyond_.empty() && beyond_.top().key < ring_.end()) {
      const auto [key, node] = beyond_.Pop();
      if (key == keys_[node]) ring_.Place(node, key);
    }
  }

  BucketRing ring_;
  MinHeap<> beyond_;  // An entry is stale if its node's key has fallen since.
  LargeVector<Weight> keys_;
  size_t size_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_BUCKET_HEAP_H_
