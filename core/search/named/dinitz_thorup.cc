#include "pathkeeper/core/search/named/dinitz_thorup.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/queues/array_heap.h"
#include "pathkeeper/core/queues/bucket_ring.h"
#include "pathkeeper/core/queues/disjoint_sets.h"
#include "pathkeeper/core/search/named/dijkstra.h"

namespace pathkeeper {
namespace {

// Parts are numbered by one of their nodes.
struct DeltaPartition {
  size_t shift = 0;             // δ is 2 to this power.
  size_t buckets = 0;           // How many can be in use at once.
  LargeVector<NodeIndex> part;  // By node.
  LargeVector<uint32_t> start;  // By part: how many nodes the parts before it have.
};

absl::StatusOr<DeltaPartition> PartitionByDelta(const GraphView& graph, Budget& budget) {
  // δ is about the least positive weight, which keeps the parts smallest, unless that would take
  // too many buckets.
  const auto bound = static_cast<size_t>(WeightBound(graph));
  DeltaPartition partition;
  while ((bound >> partition.shift) > 1 &&
         (graph.summary().arcs_by_bits[partition.shift + 1] == 0 ||
          (bound >> partition.shift) + 2 > BucketRing::MostBuckets(graph.node_count()))) {
    ++partition.shift;
  }
  partition.buckets = (bound >> partition.shift) + 2;

  DisjointSets sets(graph.node_count());
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if ((arc.weight >> partition.shift) == 0) sets.Join(node, arc.neighbor);
    }
  }
  partition.part.resize(graph.node_count());
  partition.start.resize(size_t{graph.node_count()} + 1);
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    partition.part[node] = sets.Find(node);
    ++partition.start[partition.part[node] + 1];
  }
  std::partial_sum(partition.start.begin(), partition.start.end(), partition.start.begin());
  return partition;
}

// A heap for each part, and the parts in buckets by their least keys.
class PartitionQueue {
 public:
  PartitionQueue(const DeltaPartition& partition, NodeIndex node_count)
      : partition_(partition),
        ring_(node_count, partition.buckets),
        order_(node_count, {}),
        entries_(node_count),
        sizes_(node_count) {}

  bool empty() const { return ring_.empty(); }

  void Push(NodeIndex node, Weight key) { Raise({key, node}, sizes_[partition_.part[node]]++); }
  void Decrease(NodeIndex node, Weight key) { Raise({key, node}, order_.position(node)); }

  NodeIndex Pop() {
    const NodeIndex part = ring_.SlideToFirst();
    const NodeIndex node = order_.RemoveLeast(HeapOf(part));
    if (--sizes_[part] == 0) {
      ring_.Remove(part);
    } else {
      Rebucket(part);
    }
    return node;
  }

 private:
  std::span<HeapEntry> HeapOf(NodeIndex part) {
    return {entries_.data() + partition_.start[part], sizes_[part]};
  }

  void Raise(HeapEntry entry, size_t hole) {
    const NodeIndex part = partition_.part[entry.node];
    order_.SiftUp(HeapOf(part), hole, entry);
    if (order_.position(entry.node) == 0) Rebucket(part);
  }

  void Rebucket(NodeIndex part) { ring_.Place(part, HeapOf(part).front().key >> partition_.shift); }

  const DeltaPartition& partition_;
  BucketRing ring_;
  HeapOrder<TwoChildren> order_;
  LargeVector<HeapEntry> entries_;
  LargeVector<uint32_t> sizes_;
};

}  // namespace

absl::StatusOr<TreeAnswer> DinitzThorupTree(const SearchRequest& request, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const auto partition,
                      FindOrDerive(request.cache, PartitionByDelta, request.graph, budget));
  return Dijkstra(request, PartitionQueue(*partition, request.graph.node_count()), budget);
}

}  // namespace pathkeeper
