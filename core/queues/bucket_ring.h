#ifndef PATHKEEPER_CORE_QUEUES_BUCKET_RING_H_
#define PATHKEEPER_CORE_QUEUES_BUCKET_RING_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/queues/linked_buckets.h"

namespace pathkeeper {

// A window of buckets that slides over the whole numbers: it covers start() up to end(). Two levels
// of bits say which buckets are in use, so sliding skips 4,096 empty ones in a step.
class BucketRing {
 public:
  // How many buckets a ring for `items` may have if its memory is to stay a few words an item.
  static size_t MostBuckets(size_t items);

  // The window starts at 0 and is at least `buckets` wide.
  BucketRing(size_t items, size_t buckets);

  bool empty() const { return size_ == 0; }
  Weight start() const { return start_; }
  Weight end() const { return start_ + static_cast<Weight>(mask_) + 1; }

  // Puts `item` into bucket `number` of the window, and takes it out of any other.
  void Place(uint32_t item, Weight number);
  void Remove(uint32_t item);

  // Slides the window up to its first item, and returns that. Requires !empty().
  uint32_t SlideToFirst();

  // Requires empty().
  void JumpTo(Weight start) { start_ = start; }

 private:
  size_t FirstUsedFrom(size_t slot) const;

  size_t mask_;
  LinkedBuckets slots_;
  std::vector<uint64_t> used_slots_;
  std::vector<uint64_t> used_words_;  // Of used_slots_.
  Weight start_ = 0;
  size_t size_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_BUCKET_RING_H_
