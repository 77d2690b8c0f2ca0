#include "pathkeeper/core/dynamic/zero_cycles/fork_search.h"

#include <algorithm>
#include <span>

namespace pathkeeper {

bool ForkSearch::Find(NodeIndex start, const std::array<Leg, 2>& legs, Budget& budget) {
  start_ = start;
  legs_ = &legs;
  budget_ = &budget;
  LiftBars(0);
  if (barred_.size() < legs[0].graph.node_count()) barred_.resize(legs[0].graph.node_count());

  // The positions in bars_ of the meeting nodes that have yet to be barred to the second leg.
  LargeVector<size_t> untried;
  for (Outcome outcome = RouteBoth(); outcome != Outcome::kApart; outcome = RouteBoth()) {
    if (!budget.Spend()) return false;
    if (outcome == Outcome::kMeeting) {
      const std::span<const NodeIndex> first = paths_[0].nodes().subspan(1);
      untried.push_back(bars_.size());
      Bar(0, *std::find_if(first.begin(), first.end(),
                           [&](NodeIndex node) { return paths_[1].Has(node); }));
      continue;
    }
    if (untried.empty()) return false;
    const NodeIndex meeting = bars_[untried.back()].first;
    LiftBars(untried.back());
    untried.pop_back();
    Bar(1, meeting);
  }
  return true;
}

ForkSearch::Outcome ForkSearch::RouteBoth() {
  for (bool barred_more = true; barred_more;) {
    barred_more = false;
    for (const size_t leg : {0, 1}) {
      if (!Route(leg, /*avoid_other=*/false)) return Outcome::kImpossible;
      if (Route(1 - leg, /*avoid_other=*/true)) return Outcome::kApart;
      barred_more |= BarUnavoidableNodes(leg);
    }
  }
  return Outcome::kMeeting;
}

// Leaves the leg's path as it was if there is none.
bool ForkSearch::Route(size_t leg, bool avoid_other) {
  const Leg& rules = (*legs_)[leg];
  const auto allowed = [&](NodeIndex, NodeIndex head) {
    return MayEnter(leg, head) && !(avoid_other && paths_[1 - leg].Has(head));
  };
  const NodeIndex goal =
      Flood(rules.graph, {&start_, 1}, allowed, rules.is_goal, *budget_, reached_);
  if (goal == kNoNode) return false;
  traced_.clear();
  for (NodeIndex node = goal; node != kNoNode; node = reached_.parent(node)) {
    traced_.push_back(node);
  }
  paths_[leg].Reset(rules.graph.node_count());
  for (size_t i = traced_.size(); i-- > 0;)
    paths_[leg].Add(traced_[i], reached_.parent(traced_[i]));
  return true;
}

// A node of the leg's path is unavoidable if no detour from the nodes before it rejoins the path
// after it, or reaches another goal. Returns whether the other leg was barred from any new node.
bool ForkSearch::BarUnavoidableNodes(size_t leg) {
  const Leg& rules = (*legs_)[leg];
  const Ancestry& path = paths_[leg];
  const size_t length = path.nodes().size();
  const size_t bars_before = bars_.size();
  reached_.Reset(rules.graph.node_count());
  size_t farthest = 0;  // The last place on the path that a detour has reached.
  for (size_t place = 0, next = 0; place < length && farthest < length; ++place) {
    if (place > 0 && farthest == place) Bar(1 - leg, path.nodes()[place]);
    if (place + 1 == length) break;
    reached_.Add(path.nodes()[place], kNoNode);
    for (; next < reached_.nodes().size() && farthest < length; ++next) {
      const NodeIndex node = reached_.nodes()[next];
      if (!budget_->Spend(1 + rules.graph.Out(node).size())) return false;
      for (const Arc& arc : rules.graph.Out(node)) {
        if (reached_.Has(arc.neighbor) || !MayEnter(leg, arc.neighbor)) continue;
        if (path.Has(arc.neighbor)) {
          farthest = std::max<size_t>(farthest, path.place(arc.neighbor));
        } else if (rules.is_goal(arc.neighbor)) {
          farthest = length;
        } else {
          reached_.Add(arc.neighbor, node);
        }
      }
    }
  }
  return bars_.size() > bars_before;
}

bool ForkSearch::MayEnter(size_t leg, NodeIndex node) const {
  return !barred_[node][leg] && (*legs_)[leg].may_enter(node);
}

void ForkSearch::Bar(size_t leg, NodeIndex node) {
  if (barred_[node][leg]) return;
  bars_.emplace_back(node, leg);
  barred_[node][leg] = true;
}

void ForkSearch::LiftBars(size_t kept) {
  for (; bars_.size() > kept; bars_.pop_back()) {
    barred_[bars_.back().first][bars_.back().second] = false;
  }
}

}  // namespace pathkeeper
