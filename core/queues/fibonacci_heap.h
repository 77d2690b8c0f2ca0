#ifndef PATHKEEPER_CORE_QUEUES_FIBONACCI_HEAP_H_
#define PATHKEEPER_CORE_QUEUES_FIBONACCI_HEAP_H_

#include <cstdint>
#include <vector>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/graph/types.h"

namespace pathkeeper {

// Fredman and Tarjan's heap: Push and Decrease take amortised O(1), and Pop O(log n). Its members
// are described in array_heap.h.
class FibonacciHeap {
 public:
  explicit FibonacciHeap(NodeIndex node_count) : items_(node_count) {}

  bool empty() const { return roots_.empty(); }
  void Push(NodeIndex node, Weight key);
  void Decrease(NodeIndex node, Weight key);
  NodeIndex Pop();

 private:
  struct Item {
    Weight key = 0;
    NodeIndex parent = kNoNode;
    NodeIndex first_child = kNoNode;
    NodeIndex previous = kNoNode;  // Among its siblings.
    NodeIndex next = kNoNode;
    uint8_t rank = 0;     // How many children it has.
    bool marked = false;  // Whether it has lost a child since it became one.
  };

  void AddRoot(NodeIndex node);
  void Cut(NodeIndex node);
  NodeIndex Link(NodeIndex a, NodeIndex b);

  LargeVector<Item> items_;
  LargeVector<NodeIndex> roots_;
  NodeIndex least_ = kNoNode;
};

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_QUEUES_FIBONACCI_HEAP_H_
