#ifndef PATHKEEPER_CORE_QUEUES_RADIX_HEAP_H_
#define PATHKEEPER_CORE_QUEUES_RADIX_HEAP_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/queues/linked_buckets.h"

namespace pathkeeper {

// The radix heap of Ahuja, Mehlhorn, Orlin and Tarjan: buckets whose ranges double in width away
// from the least key. A node only ever moves to a narrower bucket, so it moves once a bit at most.
//
// No key may be negative, or below the last one popped. The members are described in array_heap.h.
class RadixHeap {
 public:
  explicit RadixHeap(NodeIndex node_count) : buckets_(node_count, 64), keys_(node_count) {}

  bool empty() const { return used_ == 0; }

  void Push(NodeIndex node, Weight key) {
    keys_[node] = key;
    const size_t bucket = std::bit_width(static_cast<uint64_t>(key ^ least_));
    buckets_.Insert(bucket, node);
    used_ |= uint64_t{1} << bucket;
  }

  void Decrease(NodeIndex node, Weight key) {
    Remove(node);
    Push(node, key);
  }

  NodeIndex Pop() {
    if ((used_ & 1) == 0) Redistribute(static_cast<size_t>(std::countr_zero(used_)));
    const NodeIndex node = buckets_.front(0);
    Remove(node);
    return node;
  }

 private:
  static constexpr uint32_t kNone = LinkedBuckets::kNone;

  void Remove(NodeIndex node) {
    const size_t bucket = buckets_.bucket_of(node);
    buckets_.Remove(node);
    if (buckets_.front(bucket) == kNone) used_ &= ~(uint64_t{1} << bucket);
  }

  // Spreads the range of the first bucket in use over the buckets before it.
  void Redistribute(size_t bucket) {
    least_ = kInfinity;
    for (NodeIndex node = buckets_.front(bucket); node != kNone; node = buckets_.next(node)) {
      least_ = std::min(least_, keys_[node]);
    }
    for (NodeIndex node = buckets_.front(bucket); node != kNone; node = buckets_.front(bucket)) {
      Decrease(node, keys_[node]);
    }
  }

  LinkedBuckets buckets_;  // Bucket i: the keys whose highest bit unlike least_'s is bit i - 1.
  LargeVector<Weight> keys_;
  uint64_t used_ = 0;
  Weight least_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_RADIX_HEAP_H_
