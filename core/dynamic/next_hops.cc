#include "pathkeeper/core/dynamic/next_hops.h"

#include <algorithm>
#include <array>
#include <functional>
#include <iterator>
#include <numeric>

#include "absl/hash/hash.h"
#include "absl/types/span.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/hops_by_searches.h"
#include "pathkeeper/core/dynamic/zero_cycles/component_hops.h"
#include "pathkeeper/core/dynamic/zero_cycles/tight_components.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

// The list of a LAN may hold *open* hops: first arcs that have met no router yet. They sort last.
constexpr NodeIndex kNoRouterYet = kNoNode;

bool OpenLast(const NextHop& a, const NextHop& b) {
  return std::tuple(a.router == kNoRouterYet, a) < std::tuple(b.router == kNoRouterYet, b);
}

// Moves the hops of `member` from the front of `entries` to the end of `hops`.
void TakeHopsOf(NodeIndex member, std::span<const MemberHop>& entries, LargeVector<NextHop>& hops) {
  for (; !entries.empty() && entries.front().member == member; entries = entries.subspan(1)) {
    hops.push_back(entries.front().hop);
  }
}

template <typename Vector, typename Less = std::less<>>
void SortOutDuplicates(Vector& items, Less less = {}) {
  std::sort(items.begin(), items.end(), less);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

}  // namespace

absl::Status NextHops::Compute(const TreeInGraph& in, Budget& budget) {
  list_of_.assign(in.graph.node_count(), kEmptyList);
  hops_.clear();
  list_ends_.assign(2, 0);
  list_by_hash_.clear();
  complete_ = true;
  reserved_hops_ = 0;
  if (in.graph.has_negative_arcs()) {
    PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(in.graph, in.tree.root, budget));
    if (!reach.negative_links.empty()) {
      return in.graph.reversed() ? TakeParents(in, budget) : ComputeBySearches(in, budget);
    }
  }
  marks_.assign(in.graph.node_count(), Mark::kToDo);
  LargeVector<NodeIndex> all(in.graph.node_count());
  std::iota(all.begin(), all.end(), 0);
  PK_RETURN_IF_ERROR(ResolveToDo(in, all, budget));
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
    if (!budget.Spend(1 + in.graph.Out(node).size())) return budget.status();
    for (const Arc& arc : in.graph.Out(node)) {
      if (in.IsTight(node, arc.weight, arc.neighbor) && !was_marked(arc.neighbor)) {
        touched.push_back(arc.neighbor);
      }
    }
  }
  return ResolveToDo(in, touched, budget);
}

std::span<const NextHop> NextHops::Of(NodeIndex node) const {
  std::span<const NextHop> list = List(list_of_[node]);
  while (!list.empty() && list.back().router == kNoRouterYet) list = list.first(list.size() - 1);
  return list;
}

NextHops::ListId NextHops::Append(std::span<const NextHop> hops) {
  hops_.insert(hops_.end(), hops.begin(), hops.end());
  list_ends_.push_back(hops_.size());
  return static_cast<ListId>(list_ends_.size() - 2);
}

NextHops::ListId NextHops::Intern(LargeVector<NextHop>& hops) {
  if (hops.empty()) return kEmptyList;
  SortOutDuplicates(hops, OpenLast);
  const auto fresh = static_cast<ListId>(list_ends_.size() - 1);
  for (size_t hash = absl::HashOf(absl::MakeConstSpan(hops));; ++hash) {
    const auto [entry, is_new] = list_by_hash_.emplace(hash, fresh);
    if (is_new) return Append(hops);
    const std::span<const NextHop> known = List(entry->second);
    if (std::equal(known.begin(), known.end(), hops.begin(), hops.end())) return entry->second;
  }
}

// Tells the budget of the steps, and of the hops that were stored since the last call.
inline bool NextHops::Account(size_t steps, Budget& budget) {
  const size_t added = hops_.size() - std::exchange(reserved_hops_, hops_.size());
  return budget.Spend(steps) && (added == 0 || budget.Reserve(added * sizeof(NextHop)));
}

absl::Status NextHops::ResolveToDo(const TreeInGraph& in, std::span<const NodeIndex> nodes,
                                   Budget& budget) {
  const auto is_done = [&](NodeIndex node) { return marks_[node] == Mark::kDone; };
  const auto resolve = [&](std::span<const NodeIndex> members) {
    return ResolveComponent(in, members, budget);
  };
  routers_of_lan_.clear();
  for (const NodeIndex node : nodes) {
    if (is_done(node) || ResolveWithoutCycles(in, node, budget)) continue;
    for (const NodeIndex unfinished : stack_) {
      if (!is_done(unfinished)) marks_[unfinished] = Mark::kToDo;
    }
    if (!ForEachTightComponent(in, node, is_done, budget, resolve)) break;
  }
  return budget.status();
}

// Depth first against the tight arcs, so that a node is done after those that lead to it. Returns
// false if it meets a cycle, or if the budget ends.
bool NextHops::ResolveWithoutCycles(const TreeInGraph& in, NodeIndex start, Budget& budget) {
  const Weight* const distance = in.tree.distance.data();
  const bool reversed = in.graph.reversed();
  // Toward the root, a router that is strictly nearer is a next hop whatever its own hops are.
  const bool skips_routers = reversed && !in.graph.has_negative_arcs();
  for (stack_.assign(1, start); !stack_.empty();) {
    const NodeIndex node = stack_.back();
    const size_t height = stack_.size();
    if (marks_[node] == Mark::kDone) {
      stack_.pop_back();
      continue;
    }
    marks_[node] = Mark::kOnStack;
    size_t ties = 0;
    const Arc* last_tie = nullptr;
    for (const Arc& arc : in.graph.In(node)) {
      if (distance[arc.neighbor] + arc.weight != distance[node]) continue;
      if (!in.IsTight(arc.neighbor, arc.weight, node)) continue;
      ++ties;
      last_tie = &arc;
      if (marks_[arc.neighbor] == Mark::kDone) continue;
      if (marks_[arc.neighbor] == Mark::kOnStack) return false;
      if (!skips_routers || arc.weight == 0 || in.IsLan(arc.neighbor))
        stack_.push_back(arc.neighbor);
    }
    if (stack_.size() > height) continue;
    const bool after_one_router = ties == 1 && !in.IsLan(last_tie->neighbor);
    if (after_one_router && reversed) {
      list_of_[node] = Append(std::array{NextHop{last_tie->id, last_tie->neighbor}});
    } else if (after_one_router && last_tie->neighbor != in.tree.root && !in.IsLan(node)) {
      list_of_[node] = list_of_[last_tie->neighbor];
    } else {
      list_of_[node] = Gather(in, node, budget);
    }
    marks_[node] = Mark::kDone;
    stack_.pop_back();
    if (!Account(1 + in.graph.In(node).size(), budget)) return false;
  }
  return true;
}

bool NextHops::ResolveComponent(const TreeInGraph& in, std::span<const NodeIndex> members,
                                Budget& budget) {
  for (const NodeIndex node : members) marks_[node] = Mark::kOnStack;
  if (members.size() == 1) {
    list_of_[members.front()] = Gather(in, members.front(), budget);
  } else if (in.graph.reversed() ? !SpreadToRoot(in, members, budget)
                                 : !SpreadFromRoot(in, members, budget)) {
    return false;
  }
  for (const NodeIndex node : members) marks_[node] = Mark::kDone;
  return Account(members.size(), budget);
}

// The members' own lists are still empty, so gathering finds what comes from outside. A hop that
// has its router by then serves all of them.
bool NextHops::SpreadFromRoot(const TreeInGraph& in, std::span<const NodeIndex> members,
                              Budget& budget) {
  LargeVector<ListId> arriving;
  LargeVector<MemberHop> entering;
  for (NodeIndex member = 0; member < members.size(); ++member) {
    const std::span<const NextHop> list =
        List(arriving.emplace_back(GatherFromRoot(in, members[member], budget)));
    for (auto hop = list.rbegin(); hop != list.rend() && hop->router == kNoRouterYet; ++hop) {
      entering.push_back({member, *hop});
    }
    if (!Account(1 + in.graph.In(members[member]).size(), budget)) return false;
  }
  SortOutDuplicates(arriving);
  scratch_.clear();
  for (const ListId list : arriving) {
    std::ranges::copy_if(List(list), std::back_inserter(scratch_),
                         [](const NextHop& hop) { return hop.router != kNoRouterYet; });
    if (!budget.Spend(List(list).size())) return false;
  }
  const ListId common = Intern(scratch_);

  const auto spread = SpreadHopsFromRoot(in, members, std::move(entering), budget);
  if (!spread.ok()) return false;
  std::span<const MemberHop> rest = *spread;
  for (NodeIndex member = 0; member < members.size(); ++member) {
    scratch_.clear();
    TakeHopsOf(member, rest, scratch_);
    if (!scratch_.empty())
      scratch_.insert(scratch_.end(), List(common).begin(), List(common).end());
    list_of_[members[member]] = scratch_.empty() ? common : Intern(scratch_);
    if (!Account(1 + scratch_.size(), budget)) return false;
  }
  return true;
}

bool NextHops::SpreadToRoot(const TreeInGraph& in, std::span<const NodeIndex> members,
                            Budget& budget) {
  LargeVector<MemberHop> leaving;
  for (NodeIndex member = 0; member < members.size(); ++member) {
    ListHopsToRoot(in, members[member], budget);
    for (const NextHop& hop : scratch_) leaving.push_back({member, hop});
    if (!budget.Spend(1 + in.graph.In(members[member]).size())) return false;
  }
  const auto spread = SpreadHopsToRoot(in, members, std::move(leaving), budget);
  if (!spread.ok()) return false;
  std::span<const MemberHop> rest = *spread;
  for (NodeIndex member = 0; member < members.size(); ++member) {
    scratch_.clear();
    TakeHopsOf(member, rest, scratch_);
    SortOutDuplicates(scratch_);
    list_of_[members[member]] = Append(scratch_);
    if (!Account(1 + scratch_.size(), budget)) return false;
  }
  return true;
}

// For a node on no cycle. The list means nothing if the budget has ended.
NextHops::ListId NextHops::Gather(const TreeInGraph& in, NodeIndex node, Budget& budget) {
  if (!in.graph.reversed()) return GatherFromRoot(in, node, budget);
  ListHopsToRoot(in, node, budget);
  SortOutDuplicates(scratch_);
  return Append(scratch_);
}

// The union of what the node's tight arcs bring.
NextHops::ListId NextHops::GatherFromRoot(const TreeInGraph& in, NodeIndex node, Budget& budget) {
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

  SortOutDuplicates(merged_);
  for (const ListId list : merged_) {
    if (!budget.Spend(List(list).size())) return kEmptyList;
    for (const NextHop hop : List(list)) {
      scratch_.push_back({hop.arc, hop.router == kNoRouterYet ? router : hop.router});
    }
  }
  return Intern(scratch_);
}

// Fills scratch_ with the hops over the arcs that leave the node's component. No path comes back
// from there, so a LAN leads to the routers of its own hops.
void NextHops::ListHopsToRoot(const TreeInGraph& in, NodeIndex node, Budget& budget) {
  scratch_.clear();
  for (const Arc& arc : in.graph.In(node)) {
    if (!in.IsTight(arc.neighbor, arc.weight, node)) continue;
    if (marks_[arc.neighbor] == Mark::kOnStack) continue;
    if (!in.IsLan(arc.neighbor)) {
      scratch_.push_back({arc.id, arc.neighbor});
      continue;
    }
    const std::span<const NextHop> onward = OneHopForEachRouter(arc.neighbor);
    if (!budget.Spend(onward.size())) return;
    for (const NextHop& hop : onward) scratch_.push_back({arc.id, hop.router});
  }
}

// A short list is returned whole. A long one may name few routers, and be read by many nodes.
std::span<const NextHop> NextHops::OneHopForEachRouter(NodeIndex lan) {
  constexpr size_t kShortList = 16;
  const std::span<const NextHop> list = List(list_of_[lan]);
  if (list.size() <= kShortList) return list;
  std::vector<NextHop>& routers = routers_of_lan_[lan];
  if (routers.empty()) {
    for (const NextHop& hop : list) routers.push_back({kNoArc, hop.router});
    SortOutDuplicates(routers);
    routers.shrink_to_fit();
  }
  return routers;
}

absl::Status NextHops::TakeParents(const TreeInGraph& in, Budget& budget) {
  complete_ = false;
  for (NodeIndex node = 0; node < in.graph.node_count() && Account(1, budget); ++node) {
    const ArcId arc = in.tree.parent[node];
    if (arc == kNoArc || in.IsLan(in.graph.tail(arc))) continue;
    list_of_[node] = Append(std::array{NextHop{arc, in.graph.tail(arc)}});
  }
  return budget.status();
}

absl::Status NextHops::ComputeBySearches(const TreeInGraph& in, Budget& budget) {
  return FindHopsBySearches(in, budget, [&](NodeIndex node, const NextHop& hop) {
    scratch_.assign(List(list_of_[node]).begin(), List(list_of_[node]).end());
    scratch_.push_back(hop);
    list_of_[node] = Intern(scratch_);
    return Account(scratch_.size(), budget);
  });
}

}  // namespace pathkeeper
