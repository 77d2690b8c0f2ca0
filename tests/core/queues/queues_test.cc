#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/queues/array_heap.h"
#include "pathkeeper/core/queues/bucket_heap.h"
#include "pathkeeper/core/queues/fibonacci_heap.h"
#include "pathkeeper/core/queues/radix_heap.h"
#include "pathkeeper/tests/support/random_graph.h"

namespace pathkeeper {
namespace {

constexpr NodeIndex kNodes = 4000;

// Uses the queue as a search would, with keys up to `spread` above the last one popped.
template <typename Queue>
void CompareWithSortedSet(Queue queue, Weight spread) {
  Random random(static_cast<uint64_t>(spread));
  std::set<std::pair<Weight, NodeIndex>> model;
  std::vector<Weight> keys;
  Weight floor = 0;
  while (keys.size() < kNodes || !model.empty()) {
    const uint32_t choice = random.Below(10);
    if (choice < 3 && keys.size() < kNodes) {
      const auto node = static_cast<NodeIndex>(keys.size());
      keys.push_back(floor + random.Between(0, spread));
      model.emplace(keys[node], node);
      queue.Push(node, keys[node]);
    } else if (choice < 8 && !model.empty()) {
      const NodeIndex node = random.Below(keys.size());
      if (keys[node] <= floor) continue;
      model.erase({keys[node], node});
      keys[node] = random.Between(floor, keys[node] - 1);
      model.emplace(keys[node], node);
      queue.Decrease(node, keys[node]);
    } else if (!model.empty()) {
      floor = model.begin()->first;
      ASSERT_EQ(model.erase({floor, queue.Pop()}), 1);
    }
    ASSERT_EQ(queue.empty(), model.empty());
  }
}

class Queues : public testing::TestWithParam<Weight> {};

TEST_P(Queues, BinaryHeapPopsInOrder) { CompareWithSortedSet(BinaryHeap(kNodes), GetParam()); }
TEST_P(Queues, DHeapPopsInOrder) { CompareWithSortedSet(DHeap(kNodes, 5), GetParam()); }
TEST_P(Queues, RadixHeapPopsInOrder) { CompareWithSortedSet(RadixHeap(kNodes), GetParam()); }

TEST_P(Queues, FibonacciHeapPopsInOrder) {
  CompareWithSortedSet(FibonacciHeap(kNodes), GetParam());
}

TEST_P(Queues, BucketHeapPopsInOrder) {
  CompareWithSortedSet(BucketHeap(kNodes, GetParam()), GetParam());
}

INSTANTIATE_TEST_SUITE_P(Spreads, Queues,
                         testing::Values(0, 3, 63, 5000, 16'383, 100'000, Weight{1} << 45));

}  // namespace
}  // namespace pathkeeper
