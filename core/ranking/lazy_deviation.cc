#include "pathkeeper/core/ranking/lazy_deviation.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "pathkeeper/core/base/workspace.h"
#include "pathkeeper/core/queues/min_heap.h"
#include "pathkeeper/core/ranking/detour_search.h"
#include "pathkeeper/core/ranking/sidetrack_heaps.h"
#include "pathkeeper/core/ranking/sidetracks.h"
#include "pathkeeper/core/ranking/target_tree.h"
#include "pathkeeper/core/ranking/trail.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

// Most searches that do not end at once are never needed again, so the first attempt is brief.
constexpr uint32_t kFirstPatience = 2;
// What a tree costs in a search's steps: one for this many nodes and arcs, and a fixed part.
constexpr size_t kTreeStepsPerSearchStep = 16;
constexpr size_t kLeastWorkForGuide = 64;
// Guides after the first may take this much memory in all.
constexpr size_t kMaxGuideBytes = size_t{128} << 20;
constexpr size_t kGuideBytesPerNode = sizeof(Weight) + sizeof(ArcId) + sizeof(JunctionId);

// A tree to the target, and what is derived from it.
struct Guide {
  Guide(Listing& listing, const TargetTree& tree)
      : sidetracks(listing, tree, Sidetracks::ThreadScratch()),
        heaps(listing, sidetracks, SidetrackHeaps::Use::kSimplePaths) {}
  Guide(Listing& listing, ShortestPathTree tree)
      : own_tree(std::move(tree)),
        sidetracks(listing, TargetTree::Of(own_tree), own_scratch),
        heaps(listing, sidetracks, SidetrackHeaps::Use::kSimplePaths) {}

  size_t MemoryUsage() const { return sidetracks.MemoryUsage() + heaps.MemoryUsage(); }

  ShortestPathTree own_tree;
  Sidetracks::Scratch own_scratch;
  Sidetracks sidetracks;
  SidetrackHeaps heaps;
};

// A path, as the start of its parent, then a detour, then its guide's path to the target.
struct Branch {
  Weight weight = 0;
  Guide* guide = nullptr;
  Guide* search_guide = nullptr;  // For its children: the same or a better one.
  size_t search_work = 0;         // On its own detour and those of its children.
  size_t detour = 0;              // Where its hops start among those of all detours.
  uint32_t detour_size = 1;
  uint32_t parent = 0;
  uint32_t depth = 0;        // How many ancestors it has.
  uint32_t fork = 0;         // How many hops it shares with its parent,
  NodeIndex spur = kNoNode;  // and the last of those.
};

// The paths that leave `branch` by `sidetrack`, or with kNoSidetrack the branch itself. Queued
// under a lower bound on their weights.
struct Task {
  uint32_t branch;
  SidetrackId sidetrack = kNoSidetrack;
  SidetrackHeaps::CellId cell = SidetrackHeaps::kEmpty;  // That the sidetrack came from.
  uint32_t patience = 0;                                 // Zero until a search has given up.
};

struct DeviationWorkspace {
  Trail trail;
  DetourSearch search;
};

class DeviationPass {
 public:
  // See ListingPass.
  DeviationPass(Listing& listing, const TargetTree& tree, Weight from,
                DeviationWorkspace& workspace)
      : listing_(listing),
        from_(from),
        limit_(std::min(tree.radius, listing.max_weight() + 1)),
        trail_(workspace.trail),
        search_(workspace.search),
        first_guide_(listing, tree) {
    trail_.Reset(listing.graph().node_count());
    detours_.push_back({listing.source(), kNoArc, 0});
    branches_.push_back({.weight = tree.distance(listing.source()),
                         .guide = &first_guide_,
                         .search_guide = &first_guide_});
  }

  bool Run() {
    bool go_on = List(0);
    while (go_on && !tasks_.empty()) {
      const auto [bound, task] = tasks_.Pop();
      go_on = (task.sidetrack == kNoSidetrack ? List(task.branch) : Deviate(bound, task)) &&
              listing_.Spend(trail_.size()) && listing_.Hold(MemoryUsage());
    }
    return go_on;
  }

 private:
  size_t MemoryUsage() const {
    size_t bytes = BytesOf(branches_) + BytesOf(detours_) + first_guide_.MemoryUsage() +
                   tasks_.size() * sizeof(MinHeap<Task>::Entry) + guide_bytes_;
    for (const auto& guide : other_guides_) bytes += guide->MemoryUsage();
    return bytes;
  }

  void Offer(Weight bound, const Task& task) {
    if (bound < limit_) tasks_.Push(bound, task);
  }

  // Offers the first sidetrack from this one on that leaves the loaded branch at `position`. In
  // both functions, `weight` is that of the path that keeps to the guide instead.
  void OfferSidetrack(Weight weight, uint32_t id, uint32_t position, SidetrackId sidetrack) {
    const Branch& branch = branches_[id];
    Sidetracks& sidetracks = branch.guide->sidetracks;
    const uint32_t next = position + 1 - branch.fork;
    const ArcId taken = next < branch.detour_size ? detours_[branch.detour + next].arc : kNoArc;
    while (sidetrack != kNoSidetrack &&
           (sidetracks[sidetrack].arc == taken ||
            trail_.Contains(sidetracks[sidetrack].head, position + 1))) {
      sidetrack = sidetracks.After(sidetrack);
    }
    Offer(weight + sidetracks[sidetrack].loss, {id, sidetrack});
  }

  void OfferCell(Weight weight, uint32_t branch, SidetrackHeaps::CellId id) {
    const SidetrackHeaps::Cell& cell = branches_[branch].guide->heaps[id];
    Offer(weight + cell.loss, {branch, cell.sidetrack, id});
  }

  bool List(uint32_t id) {
    Load(id, listing_.target());
    return ListLoaded(id);
  }

  bool ListLoaded(uint32_t id) {
    const Branch& branch = branches_[id];
    if (branch.weight >= from_) {
      path_.weight = branch.weight;
      if (!listing_.query().weights_only) ToPath(trail_.hops(), path_);
      if (!listing_.Add(path_)) return false;
    }

    // Each node of the detour has its own list of sidetracks, and one heap covers the rest.
    Sidetracks& sidetracks = branch.guide->sidetracks;
    JunctionId tail = kTargetJunction;
    for (uint32_t position = branch.fork; position < branch.fork + branch.detour_size; ++position) {
      tail = sidetracks.Find(trail_[position].node);
      if (tail == kTargetJunction) break;
      const Junction junction = sidetracks.junction(tail);
      const bool keeps_to_tree = junction.arc == trail_[position + 1].arc;
      OfferSidetrack(trail_[position].weight + junction.distance, id, position,
                     keeps_to_tree ? sidetracks.First(tail) : sidetracks.TreeArc(tail));
    }
    OfferCell(branch.weight, id, branch.guide->heaps.Of(tail));
    return true;
  }

  bool Deviate(Weight bound, const Task& task) {
    Guide& guide = *branches_[task.branch].guide;
    const Sidetrack sidetrack = guide.sidetracks[task.sidetrack];
    Load(task.branch, guide.sidetracks.junction(sidetrack.tail).node);
    if (task.patience > 0) return Search(task);

    const uint32_t fork = trail_.size();
    const Weight weight = bound - sidetrack.loss;
    OfferSidetrack(weight, task.branch, fork - 1, guide.sidetracks.After(task.sidetrack));
    OfferCell(weight, task.branch, guide.heaps[task.cell].left);
    OfferCell(weight, task.branch, guide.heaps[task.cell].right);
    if (trail_.Contains(sidetrack.head)) return true;
    if (branches_[task.branch].search_guide != &guide) return Search(task);

    const JunctionId head = guide.sidetracks.Find(sidetrack.head);
    trail_.Push({sidetrack.head, sidetrack.arc, bound - guide.sidetracks.junction(head).distance});
    if (!FollowGuide(guide, bound, head, listing_.target())) {
      trail_.Truncate(fork);
      return Search(task);
    }
    detours_.push_back(trail_[fork]);
    loaded_.push_back(AddBranch(task.branch, fork, detours_.size() - 1, bound));
    return ListLoaded(loaded_.back());
  }

  // Patience doubles, so the attempts that gave up take no more work in all than the last.
  bool Search(Task task) {
    Branch& parent = branches_[task.branch];
    if (NeedsBetterGuide(parent) && !GiveBetterGuide(parent)) return false;
    const Sidetracks& sidetracks = parent.guide->sidetracks;
    const Sidetrack& sidetrack = sidetracks[task.sidetrack];
    const Weight arc_weight = sidetrack.loss + sidetracks.junction(sidetrack.tail).distance -
                              sidetracks.distance(sidetrack.head);
    const DetourSearch::Request request{
        .first = {sidetrack.head, sidetrack.arc, trail_.back().weight + arc_weight},
        .limit = limit_,
        .patience = std::max(task.patience, kFirstPatience),
        .rival = tasks_.empty() ? kInfinity : tasks_.top().key};
    const size_t detour = detours_.size();
    const DetourSearch::Result result =
        search_.Run(listing_, parent.search_guide->sidetracks, trail_, request, detours_);
    parent.search_work += result.work;
    if (!result.found) {
      task.patience = static_cast<uint32_t>(std::min<size_t>(2 * result.work, UINT32_MAX));
      Offer(result.weight, task);
      return true;
    }
    const uint32_t id = AddBranch(task.branch, trail_.size(), detour, result.weight);
    branches_[id].search_work = result.work;
    if (result.weight <= request.rival) return List(id);
    Offer(result.weight, {id});
    return true;
  }

  // Its prefix is on the trail, and its detour is the last.
  uint32_t AddBranch(uint32_t parent, uint32_t fork, size_t detour, Weight weight) {
    Branch& branch = branches_.emplace_back();
    branch.weight = weight;
    branch.guide = branch.search_guide = branches_[parent].search_guide;
    branch.detour = detour;
    branch.detour_size = static_cast<uint32_t>(detours_.size() - detour);
    branch.parent = parent;
    branch.depth = branches_[parent].depth + 1;
    branch.fork = fork;
    branch.spur = trail_[fork - 1].node;
    return static_cast<uint32_t>(branches_.size() - 1);
  }

  // Long searches mean that the guide leads back into the prefix from far around, as on a ring
  // whose short side is used up. Once those of one branch have cost as much as a tree, it gets a
  // tree that avoids its prefix, for its other searches and for all that they find.
  bool NeedsBetterGuide(const Branch& branch) const {
    const GraphView& graph = listing_.graph();
    const size_t tree_work = size_t{graph.node_count()} + graph.summary().open_arcs;
    const size_t bytes = kGuideBytesPerNode * graph.node_count();
    return branch.search_work > kLeastWorkForGuide + tree_work / kTreeStepsPerSearchStep &&
           branch.search_guide == branch.guide && guide_bytes_ + bytes <= kMaxGuideBytes &&
           bytes <= listing_.budget().bytes_left() / 4;
  }

  // Requires that the branch be loaded.
  bool GiveBetterGuide(Branch& branch) {
    ShortestPathTree tree;
    if (!GrowTreeAvoiding(listing_, trail_.hops().first(branch.fork + 1), tree)) return false;
    guide_bytes_ += kGuideBytesPerNode * listing_.graph().node_count();
    other_guides_.push_back(std::make_unique<Guide>(listing_, std::move(tree)));
    branch.search_guide = other_guides_.back().get();
    return true;
  }

  // Makes the trail the start of branch `id` up to `last`, keeping what it shares with that.
  void Load(uint32_t id, NodeIndex last) {
    const Branch* held = &branches_[id];
    while (held->depth >= loaded_.size() || loaded_[held->depth] != id) {
      pending_.push_back(id);
      id = held->parent;
      held = &branches_[id];
    }
    if (held->depth + 1 < loaded_.size()) trail_.Truncate(branches_[loaded_[held->depth + 1]].fork);
    loaded_.resize(held->depth + 1);
    for (; !pending_.empty(); pending_.pop_back()) {
      Follow(*held, branches_[pending_.back()].spur);
      held = &branches_[pending_.back()];
      loaded_.push_back(pending_.back());
    }
    Follow(*held, last);
  }

  // Cuts or extends the trail, which is a start of `branch` up to its fork at least, to `last`.
  void Follow(const Branch& branch, NodeIndex last) {
    if (trail_.Contains(last)) return trail_.Truncate(trail_.position(last) + 1);
    while (trail_.size() < branch.fork + branch.detour_size) {
      trail_.Push(detours_[branch.detour + trail_.size() - branch.fork]);
      if (trail_.back().node == last) return;
    }
    const JunctionId start = branch.guide->sidetracks.Find(trail_.back().node);
    FollowGuide(*branch.guide, branch.weight, start, last);
  }

  // Extends the trail from `start`, its end, to `last`, as part of a path of `weight`. Returns
  // false if it runs into itself first.
  bool FollowGuide(const Guide& guide, Weight weight, JunctionId start, NodeIndex last) {
    const Sidetracks& sidetracks = guide.sidetracks;
    for (const Junction* from = &sidetracks.junction(start); from->node != last;) {
      const Junction* to = &sidetracks.junction(from->next);
      if (trail_.Contains(to->node)) return false;
      trail_.Push({to->node, from->arc, weight - to->distance});
      from = to;
    }
    return true;
  }

  Listing& listing_;
  const Weight from_;
  const Weight limit_;
  Trail& trail_;
  DetourSearch& search_;

  Guide first_guide_;
  std::vector<std::unique_ptr<Guide>> other_guides_;
  size_t guide_bytes_ = 0;
  std::vector<Branch> branches_;
  std::vector<Hop> detours_;
  MinHeap<Task> tasks_;
  std::vector<uint32_t> loaded_ = {0};  // The branches that the trail runs along, by depth.
  std::vector<uint32_t> pending_;
  Path path_;
};

}  // namespace

void ListByLazyDeviation(Listing& listing) {
  if (listing.wanted() == 1 && listing.query().to_target == nullptr) {
    // One path needs no tree. A failure is the budget's, and the listing reports it.
    const absl::StatusOr<std::optional<Path>> path =
        FindPathFromBothEnds(listing.graph(), listing.source(), listing.target(), listing.budget());
    if (path.ok() && path->has_value()) static_cast<void>(listing.Add(**path));
    return;
  }
  auto& workspace = ThreadWorkspace<DeviationWorkspace>();
  ListInPasses(listing, [&](const TargetTree& tree, Weight from) {
    return DeviationPass(listing, tree, from, workspace).Run();
  });
}

}  // namespace pathkeeper
