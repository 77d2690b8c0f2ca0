#ifndef PATHKEEPER_CORE_QUEUES_MIN_HEAP_H_
#define PATHKEEPER_CORE_QUEUES_MIN_HEAP_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A 4-ary heap without decrease-key: a search pushes a node again when it improves, and skips the
// stale entry when that surfaces. It needs no array over all nodes, so it suits searches that
// visit few of them.
template <typename Value = NodeIndex>
class MinHeap {
 public:
  struct Entry {
    Weight key;
    Value value;
  };

  bool empty() const { return entries_.empty(); }
  size_t size() const { return entries_.size(); }
  const Entry& top() const { return entries_.front(); }
  void Clear() { entries_.clear(); }

  void Push(Weight key, const Value& value) {
    size_t hole = entries_.size();
    entries_.emplace_back();
    while (hole > 0 && key < entries_[(hole - 1) / 4].key) {
      entries_[hole] = entries_[(hole - 1) / 4];
      hole = (hole - 1) / 4;
    }
    entries_[hole] = {key, value};
  }

  Entry Pop() {
    const Entry least = entries_.front();
    const Entry last = entries_.back();
    const size_t size = entries_.size() - 1;
    size_t hole = 0;
    for (size_t child = 1; child < size; child = 4 * hole + 1) {
      child = LeastChild(child, size);
      if (last.key <= entries_[child].key) break;
      entries_[hole] = entries_[child];
      hole = child;
    }
    entries_[hole] = last;
    entries_.pop_back();
    return least;
  }

 private:
  // Which child is least is unpredictable, so it is found by arithmetic rather than by branches.
  size_t LeastChild(size_t first, size_t size) const {
    const auto lesser = [&](size_t a, size_t b) {
      return a + (b - a) * size_t{entries_[b].key < entries_[a].key};
    };
    if (first + 4 <= size) return lesser(lesser(first, first + 1), lesser(first + 2, first + 3));
    size_t least = first;
    for (size_t child = first + 1; child < size; ++child) least = lesser(least, child);
    return least;
  }

  LargeVector<Entry> entries_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_MIN_HEAP_H_
