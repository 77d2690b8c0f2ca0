#ifndef PATHKEEPER_CORE_QUEUES_LINKED_BUCKETS_H_
#define PATHKEEPER_CORE_QUEUES_LINKED_BUCKETS_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"

namespace pathkeeper {

// Numbered buckets of numbered items, each item in one bucket at most. All operations are O(1).
class LinkedBuckets {
 public:
  static constexpr uint32_t kNone = ~uint32_t{0};

  LinkedBuckets(size_t items, size_t buckets) : links_(items), fronts_(buckets, kNone) {}

  // Each of these is kNone if there is none.
  uint32_t front(size_t bucket) const { return fronts_[bucket]; }
  uint32_t next(uint32_t item) const { return links_[item].next; }
  uint32_t bucket_of(uint32_t item) const { return links_[item].bucket; }

  // `item` must be in no bucket.
  void Insert(size_t bucket, uint32_t item) {
    const uint32_t after = std::exchange(fronts_[bucket], item);
    links_[item] = {.previous = kNone, .next = after, .bucket = static_cast<uint32_t>(bucket)};
    if (after != kNone) links_[after].previous = item;
  }

  // `item` must be in a bucket.
  void Remove(uint32_t item) {
    const Links links = std::exchange(links_[item], {});
    (links.previous == kNone ? fronts_[links.bucket] : links_[links.previous].next) = links.next;
    if (links.next != kNone) links_[links.next].previous = links.previous;
  }

 private:
  struct Links {
    uint32_t previous = kNone;
    uint32_t next = kNone;
    uint32_t bucket = kNone;
  };

  LargeVector<Links> links_;
  LargeVector<uint32_t> fronts_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_LINKED_BUCKETS_H_
