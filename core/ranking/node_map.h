#ifndef PATHKEEPER_CORE_RANKING_NODE_MAP_H_
#define PATHKEEPER_CORE_RANKING_NODE_MAP_H_

#include <cstdint>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// A value for each node, all of which go back to T{} in O(1). For the many small searches of one
// listing.
template <typename T>
class NodeMap {
 public:
  void Reset(NodeIndex node_count) {
    if (slots_.size() < node_count) slots_.resize(node_count);
    ++run_;
  }

  T& operator[](NodeIndex node) {
    Slot& slot = slots_[node];
    if (slot.run != run_) slot = {.run = run_};
    return slot.value;
  }

 private:
  struct Slot {
    uint64_t run = 0;
    T value{};
  };

  LargeVector<Slot> slots_;
  uint64_t run_ = 0;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_RANKING_NODE_MAP_H_
