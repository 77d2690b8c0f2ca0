#include "pathkeeper/core/queues/fibonacci_heap.h"

#include <array>
#include <bit>
#include <cstddef>
#include <utility>

namespace pathkeeper {

void FibonacciHeap::Push(NodeIndex node, Weight key) {
  items_[node].key = key;
  AddRoot(node);
}

void FibonacciHeap::Decrease(NodeIndex node, Weight key) {
  items_[node].key = key;
  NodeIndex parent = items_[node].parent;
  if (parent == kNoNode) {
    if (key < items_[least_].key) least_ = node;
    return;
  }
  if (items_[parent].key <= key) return;
  // Cutting off a node that loses its second child keeps a tree's size exponential in its rank.
  do {
    Cut(node);
    node = std::exchange(parent, items_[parent].parent);
  } while (parent != kNoNode && std::exchange(items_[node].marked, true));
}

NodeIndex FibonacciHeap::Pop() {
  const NodeIndex popped = least_;
  for (NodeIndex child = items_[popped].first_child; child != kNoNode; child = items_[child].next) {
    roots_.push_back(child);
  }

  // Links trees of equal rank until all ranks differ. 2^32 nodes cannot reach rank 47.
  std::array<NodeIndex, 64> of_rank;
  uint64_t ranks = 0;
  for (NodeIndex root : roots_) {
    if (root == popped) continue;
    while (((ranks >> items_[root].rank) & 1) != 0) {
      ranks ^= uint64_t{1} << items_[root].rank;
      root = Link(root, of_rank[items_[root].rank]);
    }
    ranks |= uint64_t{1} << items_[root].rank;
    of_rank[items_[root].rank] = root;
  }
  roots_.clear();
  for (; ranks != 0; ranks &= ranks - 1) {
    AddRoot(of_rank[static_cast<size_t>(std::countr_zero(ranks))]);
  }
  return popped;
}

void FibonacciHeap::AddRoot(NodeIndex node) {
  items_[node].parent = kNoNode;
  if (roots_.empty() || items_[node].key < items_[least_].key) least_ = node;
  roots_.push_back(node);
}

void FibonacciHeap::Cut(NodeIndex node) {
  const Item& item = items_[node];
  Item& parent = items_[item.parent];
  (item.previous == kNoNode ? parent.first_child : items_[item.previous].next) = item.next;
  if (item.next != kNoNode) items_[item.next].previous = item.previous;
  --parent.rank;
  AddRoot(node);
}

NodeIndex FibonacciHeap::Link(NodeIndex a, NodeIndex b) {
  if (items_[b].key < items_[a].key) std::swap(a, b);
  Item& child = items_[b];
  child.parent = a;
  child.marked = false;
  child.previous = kNoNode;
  child.next = std::exchange(items_[a].first_child, b);
  if (child.next != kNoNode) items_[child.next].previous = b;
  ++items_[a].rank;
  return a;
}

}  // namespace pathkeeper
