#include "pathkeeper/core/dynamic/zero_cycles/component_hops.h"

#include <algorithm>
#include <cstdint>
#include <tuple>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/zero_cycles/dominators.h"
#include "pathkeeper/core/dynamic/zero_cycles/fork_search.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

bool AnyStep(NodeIndex /*tail*/, NodeIndex /*head*/) { return true; }

// Works on a copy of the component's tight arcs, in which the nodes are positions among the
// members. Arcs point away from the root, as in `in`, so in a reversed graph a node's hop is an arc
// into it. Once the budget has ended, searches find nothing, and Finish reports it.
class HopSpreader {
 public:
  HopSpreader(const TreeInGraph& in, std::span<const NodeIndex> members, Budget& budget)
      : in_(in), members_(members), budget_(budget), memory_(budget) {}

  absl::StatusOr<LargeVector<MemberHop>> FromRoot(LargeVector<MemberHop> entering) {
    PK_RETURN_IF_ERROR(CopyTightArcs());
    ForEachGroup(entering, [&](const NextHop& hop, std::span<const NodeIndex> lans) {
      SpreadFirstArc(hop.arc, lans);
    });
    return Finish();
  }

  absl::StatusOr<LargeVector<MemberHop>> ToRoot(LargeVector<MemberHop> leaving) {
    PK_RETURN_IF_ERROR(CopyTightArcs());
    for (const MemberHop& entry : leaving) Emit(entry.member, entry.hop);
    std::erase_if(leaving, [&](const MemberHop& entry) { return !IsLan(entry.member); });
    for (MemberHop& entry : leaving) entry.hop.arc = kNoArc;
    ForEachGroup(leaving, [&](const NextHop& hop, std::span<const NodeIndex> lans) {
      SpreadOutsideRouter(hop.router, lans);
    });

    Approach(entrances_, AnyStep);
    for (NodeIndex router = 0; router < members_.size() && budget_.Spend(); ++router) {
      if (!IsLan(router)) SpreadInsideRouter(router);
    }
    return Finish();
  }

 private:
  absl::Status CopyTightArcs() {
    LargeVector<WeightedLink> links;
    for (NodeIndex head = 0; head < members_.size(); ++head) {
      const NodeIndex node = members_[head];
      if (!budget_.Spend(8 * in_.graph.In(node).size())) return budget_.status();
      for (const Arc& arc : in_.graph.In(node)) {
        if (!in_.IsTight(arc.neighbor, arc.weight, node)) continue;
        const auto tail = std::lower_bound(members_.begin(), members_.end(), arc.neighbor);
        if (tail == members_.end() || *tail != arc.neighbor) {
          entrances_.push_back(head);
        } else {
          links.push_back({static_cast<NodeIndex>(tail - members_.begin()), head, 0});
          real_arcs_.push_back(arc.id);
        }
      }
    }
    PK_ASSIGN_OR_RETURN(copy_,
                        Digraph::Build(static_cast<NodeIndex>(members_.size()), links, budget_));
    graph_ = copy_.view();
    return absl::OkStatus();
  }

  bool IsLan(NodeIndex member) const { return in_.IsLan(members_[member]); }

  // Calls `visit` once for each hop of `entries`, with the members that have it.
  void ForEachGroup(LargeVector<MemberHop>& entries,
                    absl::FunctionRef<void(const NextHop&, std::span<const NodeIndex>)> visit) {
    std::sort(entries.begin(), entries.end(), [](const MemberHop& a, const MemberHop& b) {
      return std::tie(a.hop, a.member) < std::tie(b.hop, b.member);
    });
    LargeVector<NodeIndex> group;
    for (size_t i = 0; i < entries.size() && budget_.Spend(); ++i) {
      group.push_back(entries[i].member);
      if (i + 1 < entries.size() && entries[i + 1].hop == entries[i].hop) continue;
      visit(entries[i].hop, group);
      group.clear();
    }
  }

  void Emit(NodeIndex member, const NextHop& hop) {
    if (budget_.Spend() && memory_.Add(sizeof(MemberHop))) found_.push_back({member, hop});
  }

  // Gives the arc's head the hop that starts with it.
  void EmitArc(ArcId arc, NodeIndex router) {
    Emit(graph_.head(arc), {real_arcs_[LinkOf(arc)], router});
  }

  // A counting sort by member, which unlike std::sort can be interrupted.
  absl::StatusOr<LargeVector<MemberHop>> Finish() {
    PK_RETURN_IF_ERROR(budget_.status());
    LargeVector<size_t> ends(members_.size() + 1);
    for (const MemberHop& entry : found_) ++ends[entry.member + 1];
    for (size_t i = 1; i < ends.size(); ++i) ends[i] += ends[i - 1];
    LargeVector<MemberHop> sorted(found_.size());
    for (const MemberHop& entry : found_) {
      if (!budget_.Spend()) return budget_.status();
      sorted[ends[entry.member]++] = entry;
    }
    return sorted;
  }

  // Finds the ways from `starts` to each router: one path, and the nodes that all paths pass.
  void Approach(std::span<const NodeIndex> starts, StepTest allowed) {
    FloodAll(graph_, starts, allowed, budget_, approach_);
    finder_.Find(graph_, starts, allowed, budget_, unavoidable_);
  }

  bool IsStart(NodeIndex node) const {
    return approach_.Has(node) && approach_.parent(node) == kNoNode;
  }

  void SpreadFirstArc(ArcId arc, std::span<const NodeIndex> lans) {
    Approach(lans, [&](NodeIndex tail, NodeIndex) { return IsLan(tail); });
    for (const NodeIndex node : approach_.nodes()) {
      if (!budget_.Spend()) return;
      if (IsLan(node)) {
        Emit(node, {arc, kNoNode});
      } else {
        SpreadBeyondRouter(node, {arc, members_[node]});
      }
    }
  }

  // A node gets the hop if the router reaches it without the LANs of some way to the router.
  void SpreadBeyondRouter(NodeIndex router, const NextHop& hop) {
    const auto flood_avoiding = [&](NodeTest is_passed) {
      const auto allowed = [&](NodeIndex, NodeIndex head) { return !is_passed(head); };
      FloodAll(graph_, {&router, 1}, allowed, budget_, proven_);
    };
    flood_avoiding([&](NodeIndex node) { return unavoidable_.IsAbove(node, router); });
    LargeVector<NodeIndex> doubtful(proven_.nodes().begin(), proven_.nodes().end());
    const auto emit_if_proven = [&](NodeIndex node) {
      if (proven_.Has(node)) Emit(node, hop);
      return proven_.Has(node);
    };
    flood_avoiding([&](NodeIndex node) { return approach_.IsAbove(node, router); });
    std::erase_if(doubtful, emit_if_proven);

    while (!doubtful.empty() && budget_.Spend()) {
      const NodeIndex target = doubtful.back();
      const auto is_on_a_way = [&](NodeIndex node) { return IsLan(node) && approach_.Has(node); };
      const auto is_start = [&](NodeIndex node) { return IsStart(node); };
      const auto any_node = [](NodeIndex) { return true; };
      const auto is_target = [&](NodeIndex node) { return node == target; };
      if (fork_.Find(router,
                     {{{graph_.Reversed(), is_on_a_way, is_start}, {graph_, any_node, is_target}}},
                     budget_)) {
        flood_avoiding([&](NodeIndex node) { return fork_.path(0).Has(node); });
        std::erase_if(doubtful, emit_if_proven);
      } else {
        doubtful.pop_back();
      }
    }
  }

  // The way from these LANs on to the router leaves the component for good, so it is in nothing's
  // way. An arc is a hop if its tail has a way over LANs to one of them that avoids its head.
  void SpreadOutsideRouter(NodeIndex router, std::span<const NodeIndex> lans) {
    finder_.Find(
        graph_, lans, [&](NodeIndex, NodeIndex head) { return IsLan(head); }, budget_, possible_);
    for (const NodeIndex lan : possible_.nodes()) {
      for (const Arc& arc : graph_.Out(lan)) {
        if (!possible_.IsAbove(arc.neighbor, lan)) EmitArc(arc.id, router);
      }
    }
  }

  // Makes `region` the dominator tree of the LANs that `router` reaches over LANs alone.
  void FindLansBeyond(NodeIndex router, NodeTest is_avoided, Ancestry& region) {
    const auto allowed = [&](NodeIndex, NodeIndex head) {
      return IsLan(head) && !is_avoided(head);
    };
    finder_.Find(graph_, {&router, 1}, allowed, budget_, region);
  }

  // Here the way from the router to the root must also avoid the arc's head and those LANs.
  void SpreadInsideRouter(NodeIndex router) {
    FindLansBeyond(
        router, [&](NodeIndex node) { return unavoidable_.IsAbove(node, router); }, possible_);
    LargeVector<ArcId> doubtful;
    uint32_t first_place = UINT32_MAX;  // In approach_, of the nodes that those arcs touch.
    for (const NodeIndex tail : possible_.nodes()) {
      first_place = std::min(first_place, approach_.place(tail));
      for (const Arc& arc : graph_.Out(tail)) {
        const NodeIndex head = arc.neighbor;
        if (unavoidable_.IsAbove(head, router) || possible_.IsAbove(head, tail)) continue;
        if (tail == router) {
          EmitArc(arc.id, members_[router]);
        } else {
          doubtful.push_back(arc.id);
          first_place = std::min(first_place, approach_.place(head));
        }
      }
    }
    if (!doubtful.empty()) DecideArcs(router, first_place, doubtful);
  }

  void DecideArcs(NodeIndex router, uint32_t first_place, LargeVector<ArcId>& doubtful) {
    const auto emit_those_beside = [&](NodeTest is_on_the_way) {
      FindLansBeyond(router, is_on_the_way, proven_);
      std::erase_if(doubtful, [&](ArcId arc) {
        const NodeIndex tail = graph_.tail(arc);
        const NodeIndex head = graph_.head(arc);
        if (!proven_.Has(tail) || is_on_the_way(head) || proven_.IsAbove(head, tail)) return false;
        EmitArc(arc, members_[router]);
        return true;
      });
    };
    emit_those_beside([&](NodeIndex node) { return approach_.IsAbove(node, router); });

    // From a node that the approach reached before all that matter here, its path avoids them all.
    // So a search for a way to the root can end there, and stays near the router.
    const auto is_clear = [&](NodeIndex node) {
      return IsStart(node) || approach_.place(node) < first_place;
    };
    while (!doubtful.empty() && budget_.Spend()) {
      const NodeIndex tail = graph_.tail(doubtful.back());
      const NodeIndex head = graph_.head(doubtful.back());
      const auto is_not_head = [&](NodeIndex node) { return node != head; };
      const auto is_lan_beyond = [&](NodeIndex node) {
        return node != head && possible_.Has(node);
      };
      const auto is_tail = [&](NodeIndex node) { return node == tail; };
      if (fork_.Find(
              router,
              {{{graph_, is_lan_beyond, is_tail}, {graph_.Reversed(), is_not_head, is_clear}}},
              budget_)) {
        emit_those_beside([&](NodeIndex node) { return fork_.path(1).Has(node); });
      } else {
        doubtful.pop_back();
      }
    }
  }

  const TreeInGraph& in_;
  const std::span<const NodeIndex> members_;
  Budget& budget_;
  Reservation memory_;
  LargeVector<NodeIndex> entrances_;  // The members that a tight arc enters from outside.
  LargeVector<ArcId> real_arcs_;      // By link of the copy.
  Digraph copy_;
  GraphView graph_ = copy_.view();
  LargeVector<MemberHop> found_;

  DominatorFinder finder_;
  ForkSearch fork_;
  Ancestry approach_;     // A breadth-first forest.
  Ancestry unavoidable_;  // The dominators of the same search.
  Ancestry possible_;     // What a router may reach, at best,
  Ancestry proven_;       // and what it reaches beside one way to it.
};

}  // namespace

absl::StatusOr<LargeVector<MemberHop>> SpreadHopsFromRoot(const TreeInGraph& in,
                                                          std::span<const NodeIndex> members,
                                                          LargeVector<MemberHop> entering,
                                                          Budget& budget) {
  if (entering.empty()) return entering;
  return HopSpreader(in, members, budget).FromRoot(std::move(entering));
}

absl::StatusOr<LargeVector<MemberHop>> SpreadHopsToRoot(const TreeInGraph& in,
                                                        std::span<const NodeIndex> members,
                                                        LargeVector<MemberHop> leaving,
                                                        Budget& budget) {
  return HopSpreader(in, members, budget).ToRoot(std::move(leaving));
}

}  // namespace pathkeeper
