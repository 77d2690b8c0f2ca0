#include "pathkeeper/core/ranking/sorted_sidetracks.h"

#include <algorithm>

namespace pathkeeper {
namespace {

NodeMap<uint32_t>& ThreadFirsts() {
  thread_local NodeMap<uint32_t> firsts;
  return firsts;
}

}  // namespace

SortedSidetracks::SortedSidetracks(const Listing& listing, const TargetTree& tree)
    : listing_(listing), tree_(tree), firsts_(ThreadFirsts()) {
  firsts_.Reset(listing.graph().node_count());
}

uint32_t SortedSidetracks::FirstOf(NodeIndex node) {
  uint32_t& known = firsts_[node];
  if (known != 0) return known - 1;
  const auto first = static_cast<uint32_t>(entries_.size());
  for (const Arc& arc : listing_.graph().Out(node)) {
    const Weight rest = tree_.Bound(arc.neighbor);
    if (!arc.open() || arc.id == tree_.Next(node) || rest == tree_.radius()) continue;
    if (!listing_.MayEnter(arc.neighbor)) continue;
    entries_.push_back({arc.weight + rest - tree_.Bound(node), arc.neighbor, arc.id});
  }
  std::sort(entries_.begin() + first, entries_.end(),
            [](const Entry& a, const Entry& b) { return a.loss < b.loss; });
  entries_.emplace_back();
  known = first + 1;
  return first;
}

}  // namespace pathkeeper
