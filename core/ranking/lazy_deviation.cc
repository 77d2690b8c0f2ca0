#include "pathkeeper/core/ranking/lazy_deviation.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <vector>

#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/detour_search.h"
#include "pathkeeper/core/ranking/target_tree.h"
#include "pathkeeper/core/ranking/trail.h"

namespace pathkeeper {
namespace {

constexpr uint32_t kWholePath = std::numeric_limits<uint32_t>::max();
// Base-2 logarithms of how many sidetracks a path queues at first, and of a search's first
// patience.
constexpr uint8_t kFirstBatch = 1;
constexpr uint8_t kFirstPatience = 4;

// A path, as the start of its parent, then a detour, then the tree's path to the target.
struct Branch {
  Weight weight;
  size_t detour;  // Where its hops start among those of all detours.
  uint32_t detour_size;
  uint32_t parent;
  uint32_t fork;   // How many hops it shares with its parent.
  uint32_t depth;  // How many ancestors it has.
};

// The arc at `slot` in the list of the node at `position` of a path.
struct Sidetrack {
  Weight bound;
  uint32_t position;
  uint32_t slot;

  friend auto operator<=>(const Sidetrack&, const Sidetrack&) = default;
};

// Queued under a lower bound on the paths that it leads to.
struct Task {
  enum Kind : uint8_t {
    kList,    // List the branch.
    kSolve,   // Find the best path over this sidetrack of the branch.
    kRefill,  // Queue more sidetracks of the branch, from this one on.
  };

  Kind kind;
  uint8_t effort;  // The logarithm of the patience or batch, which doubles with each attempt.
  uint32_t branch;
  uint32_t position;
  uint32_t slot;
};

struct DeviationWorkspace {
  Trail trail;
  DetourSearch search;
};

class LazyDeviation {
 public:
  LazyDeviation(Listing& listing, DeviationWorkspace& workspace)
      : listing_(listing),
        graph_(listing.graph()),
        tree_(listing),
        trail_(workspace.trail),
        search_(workspace.search) {
    trail_.Reset(graph_.node_count());
  }

  void Run() {
    if (!tree_.ReachSource()) return;
    detours_.push_back({listing_.source(), kNoArc, 0});
    branches_.push_back({.weight = tree_.Bound(listing_.source()), .detour_size = 1});
    bool go_on = List(0);
    while (go_on && !tasks_.empty() && listing_.Hold(MemoryUsage())) {
      const auto [key, task] = tasks_.Pop();
      switch (task.kind) {
        case Task::kList:
          go_on = List(task.branch);
          break;
        case Task::kSolve:
          go_on = Solve(task);
          break;
        case Task::kRefill:
          Load(task.branch, kWholePath);
          go_on = tree_.GrowPast(key) &&
                  QueueSidetracks(task.branch, {key, task.position, task.slot}, task.effort);
          break;
      }
    }
  }

 private:
  size_t MemoryUsage() const {
    return BytesOf(branches_) + BytesOf(detours_) + tasks_.size() * sizeof(MinHeap<Task>::Entry);
  }

  bool List(uint32_t branch) {
    Load(branch, kWholePath);
    path_.weight = branches_[branch].weight;
    if (!listing_.query().weights_only) ToPath(trail_.hops(), path_);
    return listing_.Add(path_) && QueueSidetracks(branch, {}, kFirstBatch);
  }

  bool Solve(Task task) {
    Load(task.branch, task.position + 1);
    const Arc& arc = graph_.Out(trail_.back().node)[task.slot];
    const Weight rival = tasks_.empty() ? kInfinity : tasks_.top().key;
    const size_t detour = detours_.size();
    const DetourSearch::Result result =
        search_.Run(listing_, tree_, trail_,
                    {.first = {arc.neighbor, arc.id, trail_.back().weight + arc.weight},
                     .patience = size_t{1} << task.effort,
                     .rival = rival},
                    detours_);
    if (!result.found) {
      task.effort = std::max(task.effort, static_cast<uint8_t>(std::bit_width(result.work)));
      if (result.weight != kInfinity) tasks_.Push(result.weight, task);
      return listing_.Spend(trail_.size());
    }

    const auto branch = static_cast<uint32_t>(branches_.size());
    branches_.push_back({.weight = result.weight,
                         .detour = detour,
                         .detour_size = static_cast<uint32_t>(detours_.size() - detour),
                         .parent = task.branch,
                         .fork = task.position + 1,
                         .depth = branches_[task.branch].depth + 1});
    if (result.weight <= rival) return List(branch);
    tasks_.Push(result.weight, {.kind = Task::kList, .branch = branch});
    return true;
  }

  // Queues the next 2^effort sidetracks of the loaded branch, and a task to come back for more.
  //
  // A bound rises while the arc's head is unsettled, so the batch ends at such an arc. Those queued
  // then keep their places in the order, and `from` tells them from the rest.
  bool QueueSidetracks(uint32_t branch, const Sidetrack& from, uint8_t effort) {
    const size_t batch = size_t{1} << effort;
    if (!listing_.Spend(SelectSidetracks(branches_[branch].fork, from, batch + 1))) return false;
    for (size_t i = 0; i < selected_.size(); ++i) {
      const auto [bound, position, slot] = selected_[i];
      const NodeIndex head = graph_.Out(trail_[position].node)[slot].neighbor;
      if (i == batch || tree_.Bound(head) == tree_.radius()) {
        const auto next_effort = static_cast<uint8_t>(i == batch ? effort + 1 : effort);
        tasks_.Push(bound, {Task::kRefill, next_effort, branch, position, slot});
        break;
      }
      tasks_.Push(bound, {Task::kSolve, kFirstPatience, branch, position, slot});
    }
    return true;
  }

  // Selects, in order, the least `count` sidetracks from `from` on. Returns the work done.
  size_t SelectSidetracks(uint32_t fork, const Sidetrack& from, size_t count) {
    selected_.clear();
    Weight too_heavy = listing_.max_weight() + 1;
    size_t work = 0;
    for (uint32_t position = fork; position + 1 < trail_.size(); ++position) {
      const Weight weight = trail_[position].weight;
      const ArcId taken = trail_[position + 1].arc;
      const std::span<const Arc> arcs = graph_.Out(trail_[position].node);
      work += arcs.size();
      for (uint32_t slot = 0; slot < arcs.size(); ++slot) {
        const Arc& arc = arcs[slot];
        const Sidetrack sidetrack{weight + arc.weight + tree_.Bound(arc.neighbor), position, slot};
        if (sidetrack.bound >= too_heavy || arc.id == taken) continue;
        if (sidetrack < from || trail_.Contains(arc.neighbor, position + 1)) continue;
        if (!listing_.MayEnter(arc.neighbor)) continue;
        if (selected_.size() == count) {
          std::pop_heap(selected_.begin(), selected_.end());
          selected_.pop_back();
        }
        selected_.push_back(sidetrack);
        std::push_heap(selected_.begin(), selected_.end());
        if (selected_.size() == count) too_heavy = selected_.front().bound;
      }
    }
    std::sort_heap(selected_.begin(), selected_.end());
    return work;
  }

  // Makes the trail the first `count` hops of `branch`, keeping what it shares with them.
  void Load(uint32_t branch, uint32_t count) {
    const Branch* held = &branches_[branch];
    pending_.clear();
    while (held->depth > 0 && (held->depth >= loaded_.size() || loaded_[held->depth] != branch)) {
      pending_.push_back(branch);
      branch = held->parent;
      held = &branches_[branch];
    }
    if (held->depth + 1 < loaded_.size()) trail_.Truncate(branches_[loaded_[held->depth + 1]].fork);
    loaded_.resize(held->depth + 1);
    for (; !pending_.empty(); pending_.pop_back()) {
      Follow(*held, branches_[pending_.back()].fork);
      held = &branches_[pending_.back()];
      loaded_.push_back(pending_.back());
    }
    Follow(*held, count);
  }

  // Cuts or extends the trail, which is a start of `branch` up to its fork at least, to `count`
  // hops.
  void Follow(const Branch& branch, uint32_t count) {
    if (count <= trail_.size()) return trail_.Truncate(count);
    while (trail_.size() < std::min(count, branch.fork + branch.detour_size)) {
      trail_.Push(detours_[branch.detour + trail_.size() - branch.fork]);
    }
    for (NodeIndex node = trail_.back().node; trail_.size() < count;) {
      const ArcId arc = tree_.Next(node);
      if (arc == kNoArc) break;
      node = graph_.head(arc);
      trail_.Push({node, arc, branch.weight - tree_.Bound(node)});
    }
  }

  Listing& listing_;
  const GraphView& graph_;
  TargetTree tree_;
  Trail& trail_;
  DetourSearch& search_;

  std::vector<Branch> branches_;
  std::vector<Hop> detours_;
  MinHeap<Task> tasks_;
  std::vector<uint32_t> loaded_;  // The branches that the trail runs along, by depth.
  std::vector<uint32_t> pending_;
  std::vector<Sidetrack> selected_;
  Path path_;
};

}  // namespace

void ListByLazyDeviation(Listing& listing) {
  thread_local DeviationWorkspace workspace;
  LazyDeviation(listing, workspace).Run();
}

}  // namespace pathkeeper
