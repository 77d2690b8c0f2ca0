#include "pathkeeper/core/ranking/sidetracks.h"

#include <algorithm>
#include <tuple>

namespace pathkeeper {
namespace {

// Enough that a small listing allocates each array once.
constexpr size_t kFirstCapacity = 512;
// A hub's sidetracks are put in order in batches that grow by this factor.
constexpr size_t kBatchGrowth = 8;

}  // namespace

Sidetracks::Scratch& Sidetracks::ThreadScratch() {
  thread_local Scratch scratch;
  return scratch;
}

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
  const auto is_before = [](const Sidetrack& a, const Sidetrack& b) {
    return std::tie(a.loss, a.arc) < std::tie(b.loss, b.arc);
  };
  const Junction from = junctions_[tail];
  const Sidetrack listed = last == kNoSidetrack ? Sidetrack{.loss = -1} : sidetracks_[last];
  const size_t first = sidetracks_.size();
  const std::span<const Arc> arcs = listing_.graph().Out(from.node);
  size_t batch = kBatchGrowth;
  for (const Arc& arc : arcs) {
    const Weight weight = arc.weight + tree_.distance(arc.neighbor);
    if (weight >= kInfinity || arc.id == from.arc || !listing_.MayEnter(arc.neighbor)) continue;
    const Sidetrack sidetrack{weight - from.distance, tail, arc.neighbor, arc.id};
    if (is_before(listed, sidetrack)) {
      sidetracks_.push_back(sidetrack);
    } else {
      batch += kBatchGrowth;
    }
  }
  static_cast<void>(listing_.Spend(arcs.size()));  // The caller's next check sees a refusal.
  if (sidetracks_.size() == first) return kNoSidetrack;

  const auto begin = sidetracks_.begin() + static_cast<ptrdiff_t>(first);
  const bool is_whole = sidetracks_.size() - first <= batch;
  if (is_whole) {
    std::sort(begin, sidetracks_.end(), is_before);
  } else {
    std::partial_sort(begin, begin + static_cast<ptrdiff_t>(batch), sidetracks_.end(), is_before);
    sidetracks_.resize(first + batch);
  }
  while (afters_.size() < sidetracks_.size()) {
    afters_.push_back(static_cast<SidetrackId>(afters_.size() + 1));
  }
  afters_.back() = is_whole ? kNoSidetrack : kUnknown;
  return static_cast<SidetrackId>(first);
}

SidetrackId Sidetracks::TreeArc(JunctionId tail) {
  const SidetrackId after = First(tail);
  const Junction& from = junctions_[tail];
  sidetracks_.push_back({0, tail, junctions_[from.next].node, from.arc});
  afters_.push_back(after);
  return static_cast<SidetrackId>(sidetracks_.size() - 1);
}

}  // namespace pathkeeper
