#include "pathkeeper/core/dynamic/next_hops.h"

#include <algorithm>
#include <numeric>

#include "absl/hash/hash.h"
#include "absl/types/span.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/hops_to_root.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/negative/reach.h"
#include "pathkeeper/core/search/search.h"

namespace pathkeeper {
namespace {

// The list of a LAN may hold *open* hops: first arcs that have met no router yet. They sort last.
constexpr NodeIndex kNoRouterYet = kNoNode;

bool OpenLast(const NextHop& a, const NextHop& b) {
  return std::tuple(a.router == kNoRouterYet, a) < std::tuple(b.router == kNoRouterYet, b);
}

// A way from the root to a router, over LANs only.
struct Start {
  NextHop hop;
  Weight weight;
  std::vector<NodeIndex> passed;
};

void ListStarts(const TreeInGraph& in, const Start& so_far, NodeIndex at, Budget& budget,
                std::vector<Start>& starts) {
  if (!in.graph.MayLeave(at, in.tree.root) || !budget.Spend(so_far.passed.size())) return;
  for (const Arc& arc : in.graph.Out(at)) {
    Start next = so_far;
    next.passed.push_back(at);
    if (!arc.open() || std::count(next.passed.begin(), next.passed.end(), arc.neighbor) > 0)
      continue;
    next.hop = {at == in.tree.root ? arc.id : so_far.hop.arc, arc.neighbor};
    next.weight += arc.weight;
    if (!budget.Reserve(sizeof(Start) + next.passed.size() * sizeof(NodeIndex))) return;
    if (in.IsLan(arc.neighbor)) {
      ListStarts(in, next, arc.neighbor, budget, starts);
    } else {
      starts.push_back(std::move(next));
    }
  }
}

}  // namespace

absl::Status NextHops::Compute(const TreeInGraph& in, Budget& budget) {
  list_of_.assign(in.graph.node_count(), kEmptyList);
  hops_.clear();
  list_ends_.assign(2, 0);
  list_by_hash_.clear();
  complete_ = true;
  saw_cycle_ = saw_joined_lans_ = false;
  if (in.graph.has_negative_arcs()) {
    PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(in.graph, in.tree.root, budget));
    if (!reach.negative_links.empty()) return ComputeBySearches(in, budget);
  }
  marks_.assign(in.graph.node_count(), Mark::kToDo);
  std::vector<NodeIndex> all(in.graph.node_count());
  std::iota(all.begin(), all.end(), 0);
  PK_RETURN_IF_ERROR(ResolveToDo(in, all, budget));
  if (saw_cycle_ && saw_joined_lans_) PK_RETURN_IF_ERROR(ComputeBySearches(in, budget));
  computed_hops_ = hops_.size();
  return absl::OkStatus();
}

absl::Status NextHops::Update(const TreeInGraph& in, std::vector<NodeIndex>& touched,
                              Budget& budget) {
  list_of_.resize(in.graph.node_count(), kEmptyList);
  marks_.resize(in.graph.node_count(), Mark::kDone);
  const auto was_marked = [&](NodeIndex node) {
    return std::exchange(marks_[node], Mark::kToDo) == Mark::kToDo;
  };
  std::erase_if(touched, was_marked);
  for (size_t i = 0; i < touched.size(); ++i) {
    const NodeIndex node = touched[i];
    list_of_[node] = kEmptyList;
    for (const Arc& arc : in.graph.Out(node)) {
      if (in.IsTight(node, arc.weight, arc.neighbor) && !was_marked(arc.neighbor)) {
        touched.push_back(arc.neighbor);
      }
    }
  }
  PK_RETURN_IF_ERROR(ResolveToDo(in, touched, budget));
  if (!saw_cycle_ || !saw_joined_lans_) return absl::OkStatus();
  touched.resize(in.graph.node_count());
  std::iota(touched.begin(), touched.end(), 0);
  return Compute(in, budget);
}

std::span<const NextHop> NextHops::Of(NodeIndex node) const {
  std::span<const NextHop> list = List(list_of_[node]);
  while (!list.empty() && list.back().router == kNoRouterYet) list = list.first(list.size() - 1);
  return list;
}

NextHops::ListId NextHops::Intern(std::vector<NextHop>& hops) {
  if (hops.empty()) return kEmptyList;
  std::sort(hops.begin(), hops.end(), OpenLast);
  hops.erase(std::unique(hops.begin(), hops.end()), hops.end());
  const auto fresh = static_cast<ListId>(list_ends_.size() - 1);
  for (size_t hash = absl::HashOf(absl::MakeConstSpan(hops));; ++hash) {
    const auto [entry, is_new] = list_by_hash_.emplace(hash, fresh);
    if (is_new) break;
    const std::span<const NextHop> known = List(entry->second);
    if (std::equal(known.begin(), known.end(), hops.begin(), hops.end())) return entry->second;
  }
  hops_.insert(hops_.end(), hops.begin(), hops.end());
  list_ends_.push_back(hops_.size());
  return fresh;
}

absl::Status NextHops::ResolveToDo(const TreeInGraph& in, std::span<const NodeIndex> nodes,
                                   Budget& budget) {
  HopsToRoot to_root(in, budget);
  on_cycles_.clear();
  for (const NodeIndex node : nodes) {
    const size_t hops_before = hops_.size();
    if (in.graph.reversed()) {
      scratch_.clear();
      to_root.Find(node, scratch_);
      std::sort(scratch_.begin(), scratch_.end());
      hops_.insert(hops_.end(), scratch_.begin(), std::unique(scratch_.begin(), scratch_.end()));
      list_of_[node] = static_cast<ListId>(list_ends_.size() - 1);
      list_ends_.push_back(hops_.size());
      marks_[node] = Mark::kDone;
    } else if (marks_[node] == Mark::kToDo) {
      ResolveFromRoot(in, node);
    }
    const size_t added = hops_.size() - hops_before;
    if (!budget.Spend(1 + added)) return budget.status();
    if (added > 0 && !budget.Reserve(added * sizeof(NextHop))) return budget.status();
  }
  return SettleCycles(in, budget);
}

// Depth first against the tight arcs, so that a node is done after those that lead to it.
void NextHops::ResolveFromRoot(const TreeInGraph& in, NodeIndex start) {
  const Weight* const distance = in.tree.distance.data();
  for (stack_.assign(1, start); !stack_.empty();) {
    const NodeIndex node = stack_.back();
    const size_t height = stack_.size();
    if (marks_[node] == Mark::kDone) {
      stack_.pop_back();
      continue;
    }
    marks_[node] = Mark::kOnStack;
    size_t ties = 0;
    NodeIndex above = kNoNode;
    for (const Arc& arc : in.graph.In(node)) {
      if (distance[arc.neighbor] + arc.weight != distance[node]) continue;
      if (!in.IsTight(arc.neighbor, arc.weight, node)) continue;
      ++ties;
      above = arc.neighbor;
      if (marks_[above] == Mark::kToDo) stack_.push_back(above);
      if (marks_[above] == Mark::kOnStack) on_cycles_.push_back(node);
    }
    if (stack_.size() > height) continue;
    const bool inherits = ties == 1 && above != in.tree.root && !in.IsLan(above) && !in.IsLan(node);
    list_of_[node] = inherits ? list_of_[above] : Gather(in, node);
    marks_[node] = Mark::kDone;
    stack_.pop_back();
  }
}

// The union of what the node's tight arcs bring.
NextHops::ListId NextHops::Gather(const TreeInGraph& in, NodeIndex node) {
  const bool is_lan = in.IsLan(node);
  const NodeIndex router = is_lan ? kNoRouterYet : node;
  bool unaltered = !is_lan;
  scratch_.clear();
  merged_.clear();
  for (const Arc& arc : in.graph.In(node)) {
    if (!in.IsTight(arc.neighbor, arc.weight, node)) continue;
    if (arc.neighbor == in.tree.root) {
      scratch_.push_back({arc.id, router});
    } else if (merged_.empty() || merged_.back() != list_of_[arc.neighbor]) {
      merged_.push_back(list_of_[arc.neighbor]);
    }
    unaltered &= arc.neighbor != in.tree.root && !in.IsLan(arc.neighbor);
  }
  if (unaltered && merged_.size() == 1) return merged_.front();

  std::sort(merged_.begin(), merged_.end());
  merged_.erase(std::unique(merged_.begin(), merged_.end()), merged_.end());
  for (const ListId list : merged_) {
    for (const NextHop hop : List(list)) {
      if (hop.router == kNoRouterYet) {
        scratch_.push_back({hop.arc, router});
        saw_joined_lans_ |= is_lan;
      } else if (!is_lan || in.graph.head(hop.arc) != node) {  // No path crosses a LAN twice.
        scratch_.push_back(hop);
      }
    }
  }
  return Intern(scratch_);
}

// On a cycle of weight zero, a node was gathered before all that leads to it. Lists only grow, so
// passing each gain on comes to an end.
absl::Status NextHops::SettleCycles(const TreeInGraph& in, Budget& budget) {
  saw_cycle_ |= !on_cycles_.empty();
  std::erase_if(on_cycles_, [&](NodeIndex node) {
    return std::exchange(marks_[node], Mark::kToDo) == Mark::kToDo;
  });
  for (size_t i = 0; i < on_cycles_.size(); ++i) {
    const NodeIndex node = on_cycles_[i];
    marks_[node] = Mark::kDone;
    const ListId list = Gather(in, node);
    if (!budget.Spend(1 + scratch_.size())) return budget.status();
    if (std::exchange(list_of_[node], list) == list) continue;
    for (const Arc& arc : in.graph.Out(node)) {
      if (!in.IsTight(node, arc.weight, arc.neighbor)) continue;
      if (std::exchange(marks_[arc.neighbor], Mark::kToDo) == Mark::kDone) {
        on_cycles_.push_back(arc.neighbor);
      }
    }
  }
  return absl::OkStatus();
}

// Follows each start with a search of the graph without the nodes that it passed. That is slow, but
// needs no potentials, which distances across negative two-way links are not.
absl::Status NextHops::ComputeBySearches(const TreeInGraph& in, Budget& budget) {
  const GraphView& graph = in.graph;
  if (graph.reversed()) {
    complete_ = false;
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      const ArcId arc = in.tree.parent[node];
      if (arc == kNoArc || in.IsLan(graph.tail(arc))) continue;
      scratch_.assign(1, {arc, graph.tail(arc)});
      list_of_[node] = Intern(scratch_);
    }
    return absl::OkStatus();
  }
  list_of_.assign(graph.node_count(), kEmptyList);
  std::vector<Start> starts;
  ListStarts(in, {}, in.tree.root, budget, starts);
  PK_RETURN_IF_ERROR(budget.status());
  for (const Start& start : starts) {
    const auto is_passed = [&](NodeIndex node) {
      return std::count(start.passed.begin(), start.passed.end(), node) > 0;
    };
    const NodeIndex router = start.hop.router;
    const Digraph rest = CopyGraph(graph, [&](NodeIndex tail, const Arc& arc) {
      const bool usable = graph.relays(tail) && !is_passed(tail) && !is_passed(arc.neighbor);
      return usable ? arc.weight : kInfinity;
    });
    PK_ASSIGN_OR_RETURN(const TreeAnswer onward, FindTree(rest.view(), router, {}, budget));
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      if (!onward.tree.Reaches(node)) continue;
      if (start.weight + onward.tree.distance[node] != in.tree.distance[node]) continue;
      scratch_.assign(List(list_of_[node]).begin(), List(list_of_[node]).end());
      scratch_.push_back(start.hop);
      list_of_[node] = Intern(scratch_);
    }
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper
