#include "pathkeeper/core/search/named/thorup.h"

#include <cstdint>
#include <span>

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/queues/linked_buckets.h"
#include "pathkeeper/core/search/named/thorup_hierarchy.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

class Thorup {
 public:
  Thorup(const SearchRequest& request, const ThorupHierarchy& hierarchy, ShortestPathTree& tree,
         Budget& budget)
      : request_(request),
        graph_(request.graph),
        hierarchy_(hierarchy),
        budget_(budget),
        distance_(tree.distance.MutableAll()),
        parent_(tree.parent.MutableAll()),
        least_(hierarchy.parent.size(), kInfinity),
        visits_(hierarchy.components.size()),
        buckets_(hierarchy.parent.size(), hierarchy.bucket_count) {}

  void Run() {
    if (graph_.relays(request_.root)) {
      Lower(request_.root, 0);
    } else {
      Scan(request_.root);  // It is outside the hierarchy, and may lead into several parts of it.
    }
    for (Id id = 0; id < least_.size() && !stopped_; ++id) {
      const bool is_top = hierarchy_.parent[id] == ThorupHierarchy::kNone;
      if (is_top && least_[id] != kInfinity) Visit(id, kAboveAllShifts);
    }
  }

 private:
  using Id = ThorupHierarchy::Id;
  static constexpr uint32_t kAboveAllShifts = 62;

  // Bucket numbers are keys divided by the component's unit.
  struct Progress {
    Weight first = -1;  // The number of its first bucket, or -1 before its first visit.
    Weight current = 0;
    uint32_t children_left = 0;
  };

  Progress& ProgressOf(Id id) { return visits_[id - hierarchy_.leaf_count]; }

  // Scans the nodes of `id` whose keys lie in its parent's current bucket, which is 2^outer_shift
  // wide, and returns whether any are left.
  // NOLINTNEXTLINE(misc-no-recursion): the hierarchy has at most a level for each bit of a weight.
  bool Visit(Id id, uint32_t outer_shift) {
    if (hierarchy_.IsLeaf(id)) {
      Scan(id);
      return false;
    }
    const ThorupHierarchy::Component& component = hierarchy_.component(id);
    Progress& progress = ProgressOf(id);
    if (progress.first < 0) Expand(id);
    const Weight end = ((progress.current >> (outer_shift - component.shift)) + 1)
                       << (outer_shift - component.shift);
    while (progress.children_left > 0 && progress.current < end && !stopped_) {
      const size_t bucket =
          component.first_bucket + static_cast<size_t>(progress.current - progress.first);
      const Id child = buckets_.front(bucket);
      if (child == LinkedBuckets::kNone) {
        ++progress.current;
        continue;
      }
      buckets_.Remove(child);
      if (Visit(child, component.shift)) {
        Place(child, progress.current + 1);
      } else {
        --progress.children_left;
      }
    }
    return progress.children_left > 0 && !stopped_;
  }

  // At the first visit the component's least key is final, and so fixes the range of its buckets.
  void Expand(Id id) {
    const uint32_t shift = hierarchy_.component(id).shift;
    const std::span<const Id> children = hierarchy_.ChildrenOf(id);
    const Weight first = least_[id] >> shift;
    ProgressOf(id) = {first, first, static_cast<uint32_t>(children.size())};
    for (const Id child : children) {
      if (least_[child] != kInfinity) Place(child, least_[child] >> shift);
    }
  }

  // A key beyond the last bucket cannot be final, so its child waits for a better one.
  void Place(Id child, Weight number) {
    const Id id = hierarchy_.parent[child];
    const ThorupHierarchy::Component& component = hierarchy_.component(id);
    const Weight offset = number - ProgressOf(id).first;
    if (offset > component.span) return;
    if (buckets_.bucket_of(child) != LinkedBuckets::kNone) buckets_.Remove(child);
    buckets_.Insert(component.first_bucket + static_cast<size_t>(offset), child);
  }

  void Scan(NodeIndex node) {
    stopped_ = !budget_.Spend(1 + graph_.Out(node).size()) || node == request_.target;
    for (const Arc& arc : graph_.Out(node)) {
      const NodeIndex head = arc.neighbor;
      const Weight offer = distance_[node] + arc.weight;
      if (offer >= distance_[head]) continue;
      distance_[head] = offer;
      parent_[head] = arc.id;
      // Keys are distances by the symmetric weights that the hierarchy was built on.
      if (graph_.relays(head)) {
        Lower(head, 2 * offer + Skew(graph_, head) - Skew(graph_, request_.root));
      }
    }
  }

  // Carries a key up through the components that have not been visited. One that has is already in
  // the earliest bucket of its parent that an arc from outside can reach.
  void Lower(Id id, Weight key) {
    while (key < least_[id]) {
      least_[id] = key;
      const Id above = hierarchy_.parent[id];
      if (above == ThorupHierarchy::kNone) return;
      if (ProgressOf(above).first >= 0) return Place(id, key >> hierarchy_.component(above).shift);
      id = above;
    }
  }

  const SearchRequest& request_;
  const GraphView& graph_;
  const ThorupHierarchy& hierarchy_;
  Budget& budget_;
  const std::span<Weight> distance_;
  const std::span<ArcId> parent_;
  LargeVector<Weight> least_;  // The least key in each leaf or component, until its first visit.
  LargeVector<Progress> visits_;
  LinkedBuckets buckets_;
  bool stopped_ = false;
};

}  // namespace

absl::StatusOr<TreeAnswer> ThorupTree(const SearchRequest& request, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const auto hierarchy,
                      FindOrDerive(request.cache, BuildThorupHierarchy, request.graph, budget));
  TreeAnswer answer{.tree = ShortestPathTree(request.root, request.graph.node_count())};
  Thorup(request, *hierarchy, answer.tree, budget).Run();
  PK_RETURN_IF_ERROR(budget.status());
  return answer;
}

}  // namespace pathkeeper
