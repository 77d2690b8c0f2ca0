#ifndef PATHKEEPER_CORE_NETWORK_LABEL_INDEX_H_
#define PATHKEEPER_CORE_NETWORK_LABEL_INDEX_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/graph/types.h"
#include "pathkeeper/core/network/name_index.h"

namespace pathkeeper {

// Finds the only node that has a label, in O(1), although several may share one. A copy is an O(1)
// snapshot.
class LabelIndex {
 public:
  struct Match {
    uint32_t count = 0;
    NodeIndex node = 0;  // The exclusive or of their indices, and so the index if there is one.
  };

  Match Find(std::string_view label) const;

  // Both do nothing for an empty label. Remove requires that the node was added with it.
  void Add(std::string_view label, NodeIndex node);
  void Remove(std::string_view label, NodeIndex node);

  size_t MemoryUsage() const { return labels_.MemoryUsage() + matches_.MemoryUsage(); }

 private:
  NameIndex labels_;
  SharedArray<Match> matches_;  // By the label's index. The `node` of a free one is the next free.
  uint32_t first_free_ = NameIndex::kAbsent;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_LABEL_INDEX_H_
