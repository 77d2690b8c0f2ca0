#ifndef PATHKEEPER_CORE_QUEUES_DISJOINT_SETS_H_
#define PATHKEEPER_CORE_QUEUES_DISJOINT_SETS_H_

#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"

namespace pathkeeper {

// Union-find, by size and with path halving.
class DisjointSets {
 public:
  explicit DisjointSets(uint32_t items) : above_(items), sizes_(items, 1) {
    std::iota(above_.begin(), above_.end(), 0);
  }

  // The item that stands for the set of `item`.
  uint32_t Find(uint32_t item) {
    while (above_[item] != item) item = above_[item] = above_[above_[item]];
    return item;
  }

  // Returns whether they were apart.
  bool Join(uint32_t a, uint32_t b) {
    a = Find(a);
    b = Find(b);
    if (a == b) return false;
    if (sizes_[a] < sizes_[b]) std::swap(a, b);
    above_[b] = a;
    sizes_[a] += sizes_[b];
    return true;
  }

 private:
  LargeVector<uint32_t> above_;
  LargeVector<uint32_t> sizes_;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_DISJOINT_SETS_H_
