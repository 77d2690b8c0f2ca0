#include "pathkeeper/core/search/named/thorup_hierarchy.h"

#include <array>
#include <bit>
#include <numeric>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/large_vector.h"
#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/queues/disjoint_sets.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

using NodePair = std::pair<NodeIndex, NodeIndex>;
using LinksByShift = std::array<LargeVector<NodePair>, 62>;

absl::Status NotForThorup(const char* fault, const Arc& arc) {
  const std::string message = absl::StrCat(
      "'thorup' needs two-way links with one positive cost each; use 'dinitz-thorup' or 'auto', "
      "as this link ",
      fault);
  return LinkError(absl::StatusCode::kFailedPrecondition, message, std::array{LinkOf(arc.id)});
}

absl::StatusOr<LinksByShift> SortByLeadingBit(const GraphView& graph, Budget& budget) {
  LinksByShift links;
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open() || arc.neighbor == node) continue;
      const Arc* back = FindArc(graph.In(node), arc.neighbor, Opposite(arc.id));
      if (back == nullptr || !back->open()) return NotForThorup("is one-way", arc);
      if (!IsSymmetric(graph, node, arc, back->weight)) {
        return NotForThorup("has another cost on the way back", arc);
      }
      const Weight sum = arc.weight + back->weight;
      if (sum <= 0) return NotForThorup("costs nothing", arc);
      if (node < arc.neighbor && graph.relays(node) && graph.relays(arc.neighbor)) {
        links[std::bit_width(static_cast<uint64_t>(sum)) - 1].emplace_back(node, arc.neighbor);
      }
    }
  }
  return links;
}

class HierarchyBuilder {
 public:
  using Id = ThorupHierarchy::Id;

  explicit HierarchyBuilder(NodeIndex node_count) : sets_(node_count), top_(node_count) {
    std::iota(top_.begin(), top_.end(), 0);
    result_.leaf_count = node_count;
    result_.parent.assign(node_count, ThorupHierarchy::kNone);
  }

  // Makes a component of each group that `links` join. They weigh from 2^shift to twice that.
  bool AddLevel(uint32_t shift, std::span<const NodePair> links, Budget& budget) {
    LargeVector<std::pair<Id, NodeIndex>> joined;  // Each with one of its nodes.
    for (const auto& [a, b] : links) {
      if (!budget.Spend(4)) return false;
      const std::array<NodeIndex, 2> ends = {sets_.Find(a), sets_.Find(b)};
      if (!sets_.Join(ends[0], ends[1])) continue;
      for (const NodeIndex end : ends) {
        const Id id = std::exchange(top_[end], ThorupHierarchy::kNone);
        if (id != ThorupHierarchy::kNone) joined.emplace_back(id, end);
      }
    }
    for (const auto& [child, node] : joined) {
      Id& top = top_[sets_.Find(node)];
      if (top == ThorupHierarchy::kNone) {
        top = static_cast<Id>(result_.parent.size());
        result_.parent.push_back(ThorupHierarchy::kNone);
        result_.components.push_back({.shift = shift});
      }
      Adopt(top, child);
    }
    return true;
  }

  ThorupHierarchy Finish() {
    uint32_t children = 0;
    for (ThorupHierarchy::Component& component : result_.components) {
      component.first_child = children;
      children += std::exchange(component.child_count, 0);
      component.first_bucket = static_cast<uint32_t>(result_.bucket_count);
      result_.bucket_count += component.span + 1;
    }
    result_.children.resize(children);
    for (Id id = 0; id < result_.parent.size(); ++id) {
      if (result_.parent[id] == ThorupHierarchy::kNone) continue;
      ThorupHierarchy::Component& above = Mutable(result_.parent[id]);
      result_.children[above.first_child + above.child_count++] = id;
    }
    return std::move(result_);
  }

 private:
  ThorupHierarchy::Component& Mutable(Id id) { return result_.components[id - result_.leaf_count]; }

  // A spanning tree bounds the diameter: those of the children, and a link between each two.
  void Adopt(Id id, Id child) {
    result_.parent[child] = id;
    ThorupHierarchy::Component& component = Mutable(id);
    if (component.child_count++ > 0) component.span += 2;
    if (result_.IsLeaf(child)) return;
    const ThorupHierarchy::Component& below = result_.component(child);
    const uint64_t whole_units = uint64_t{below.span} >> (component.shift - below.shift);
    component.span += static_cast<uint32_t>(whole_units) + 1;
  }

  DisjointSets sets_;
  LargeVector<Id> top_;  // The component of each set, by the node that stands for it.
  ThorupHierarchy result_;
};

}  // namespace

absl::StatusOr<ThorupHierarchy> BuildThorupHierarchy(const GraphView& graph, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const LinksByShift links, SortByLeadingBit(graph, budget));
  HierarchyBuilder builder(graph.node_count());
  for (uint32_t shift = 0; shift < links.size(); ++shift) {
    if (!builder.AddLevel(shift, links[shift], budget)) return budget.status();
  }
  return builder.Finish();
}

}  // namespace pathkeeper
