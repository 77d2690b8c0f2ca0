#include "pathkeeper/core/ranking/sidetracks.h"

#include <algorithm>
#include <tuple>

#include "pathkeeper/core/base/workspace.h"

namespace pathkeeper {
namespace {

// Enough that a small listing allocates each array once.
constexpr size_t kFirstCapacity = 512;
// A hub's sidetracks are put in order a batch at a time. Few listings get past the first.
constexpr size_t kFirstBatch = 6;
constexpr size_t kLeastLaterBatch = 24;
constexpr size_t kMostLaterBatches = 8;

bool IsBefore(const Sidetrack& a, const Sidetrack& b) {
  return std::tie(a.loss, a.arc) < std::tie(b.loss, b.arc);
}

}  // namespace

Sidetracks::Scratch& Sidetracks::ThreadScratch() { return ThreadWorkspace<Scratch, Sidetracks>(); }

Sidetracks::Sidetracks(Listing& listing, const TargetTree& tree, Scratch& scratch)
    : listing_(listing), tree_(tree), ids_(scratch) {
  if (ids_.size() < listing.graph().node_count()) ids_.resize(listing.graph().node_count());
  junctions_.reserve(kFirstCapacity);
  firsts_.reserve(kFirstCapacity);
  sidetracks_.reserve(kFirstCapacity);
  afters_.reserve(kFirstCapacity);

  ids_[listing.target()] = kTargetJunction;
  junctions_.push_back({0, listing.target(), kNoArc, kTargetJunction});
  firsts_.push_back(kUnknown);
  sidetracks_.emplace_back();
  afters_.push_back(kNoSidetrack);
}

// Adds the tree's path from `node` up to the first junction already known.
JunctionId Sidetracks::AddJunctions(NodeIndex node) {
  const auto first = static_cast<JunctionId>(junctions_.size());
  JunctionId id = first;
  do {
    ids_[node] = id++;
    junctions_.push_back({tree_.distance(node), node, tree_.next[node], id});
    firsts_.push_back(kUnknown);
    node = listing_.graph().head(tree_.next[node]);
  } while (ids_[node] >= first || junctions_[ids_[node]].node != node);
  junctions_.back().next = ids_[node];
  return first;
}

// Adds the next batch of the junction's list, after `last`, and returns its first sidetrack.
SidetrackId Sidetracks::Extend(JunctionId tail, SidetrackId last) {
  const size_t degree = listing_.graph().Out(junctions_[tail].node).size();
  static_cast<void>(listing_.Spend(degree));  // The caller's next check sees a refusal.
  const size_t first = sidetracks_.size();
  size_t batch = kFirstBatch;
  if (last == kNoSidetrack) {
    AppendFirstBatch(tail);
  } else {
    batch = std::max(kLeastLaterBatch, degree / kMostLaterBatches);
    AppendBatchAfter(sidetracks_[last], batch);
  }
  if (sidetracks_.size() == first) return kNoSidetrack;

  const bool is_whole = sidetracks_.size() - first < batch;
  while (afters_.size() < sidetracks_.size()) {
    afters_.push_back(static_cast<SidetrackId>(afters_.size() + 1));
  }
  afters_.back() = is_whole ? kNoSidetrack : kUnknown;
  return static_cast<SidetrackId>(first);
}

// By insertion, since most arcs of a hub lose to the batch so far in one comparison.
void Sidetracks::AppendFirstBatch(JunctionId tail) {
  const Junction from = junctions_[tail];
  const TargetTree tree = tree_;
  const size_t first = sidetracks_.size();
  Weight heaviest = kInfinity - 1;
  for (const Arc& arc : listing_.graph().Out(from.node)) {
    const Weight weight = arc.weight + tree.distance(arc.neighbor);
    if (weight > heaviest || arc.id == from.arc || !listing_.MayEnter(arc.neighbor)) continue;
    const Sidetrack sidetrack{weight - from.distance, tail, arc.neighbor, arc.id};
    size_t place = sidetracks_.size();
    sidetracks_.emplace_back();
    for (; place > first && IsBefore(sidetrack, sidetracks_[place - 1]); --place) {
      sidetracks_[place] = sidetracks_[place - 1];
    }
    sidetracks_[place] = sidetrack;
    if (sidetracks_.size() - first > kFirstBatch) {
      sidetracks_.pop_back();
      heaviest = sidetracks_.back().loss + from.distance;
    }
  }
}

void Sidetracks::AppendBatchAfter(Sidetrack last, size_t batch) {
  const Junction from = junctions_[last.tail];
  const size_t first = sidetracks_.size();
  for (const Arc& arc : listing_.graph().Out(from.node)) {
    const Weight weight = arc.weight + tree_.distance(arc.neighbor);
    if (weight >= kInfinity || arc.id == from.arc || !listing_.MayEnter(arc.neighbor)) continue;
    const Sidetrack sidetrack{weight - from.distance, last.tail, arc.neighbor, arc.id};
    if (IsBefore(last, sidetrack)) sidetracks_.push_back(sidetrack);
  }
  const size_t end = std::min(sidetracks_.size(), first + batch);
  Sidetrack* const all = sidetracks_.data();
  std::partial_sort(all + first, all + end, all + sidetracks_.size(), IsBefore);
  sidetracks_.resize(end);
}

SidetrackId Sidetracks::TreeArc(JunctionId tail) {
  const SidetrackId after = First(tail);
  const Junction& from = junctions_[tail];
  sidetracks_.push_back({0, tail, junctions_[from.next].node, from.arc});
  afters_.push_back(after);
  return static_cast<SidetrackId>(sidetracks_.size() - 1);
}

}  // namespace pathkeeper
