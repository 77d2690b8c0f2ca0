#include "pathkeeper/core/query/routes.h"

#include "absl/hash/hash.h"

namespace pathkeeper {

Route RouteList::operator[](size_t index) const {
  const Entry& entry = entries_[index];
  Route route{node_ids_.Name(entry.node), entry.distance};
  if (entry.parent != kNoNode) {
    route.parent = node_ids_.Name(entry.parent);
    route.link = link_ids_.Name(entry.link);
  }
  for (const NextHop hop : HopsOf(index)) {
    route.next_hops.push_back({node_ids_.Name(hop.router), link_ids_.Name(LinkOf(hop.arc))});
  }
  return route;
}

void RouteList::Add(const RoutedTree& from, NodeIndex node) {
  if (from.next_hops != nullptr) {
    const std::span<const NextHop> hops = from.next_hops->Of(node);
    hops_.insert(hops_.end(), hops.begin(), hops.end());
  }
  const ArcId arc = from.tree.parent[node];
  const NodeIndex parent = arc == kNoArc ? kNoNode : from.reading.graph(from.reverse).tail(arc);
  entries_.push_back(
      {from.Distance(node), node, parent, LinkOf(arc), static_cast<uint32_t>(hops_.size())});
}

void RouteList::Reserve(size_t count, bool with_next_hops) {
  entries_.reserve(count);
  if (with_next_hops) hops_.reserve(count + count / 8);
}

void RouteList::RemoveLast() {
  entries_.pop_back();
  hops_.resize(entries_.empty() ? 0 : entries_.back().hops_end);
}

uint64_t RouteList::Fingerprint(size_t index) const {
  const Entry& entry = entries_[index];
  const auto step = [&](NodeIndex node, LinkIndex link) {
    return absl::HashOf(node_ids_.Name(node), link_ids_.Name(link));
  };
  size_t hops = 0;  // A sum, since their order follows their indices.
  for (const NextHop hop : HopsOf(index)) hops += step(hop.router, LinkOf(hop.arc));
  const size_t parent = entry.parent == kNoNode ? 0 : step(entry.parent, entry.link);
  const uint64_t fingerprint = absl::HashOf(entry.distance, parent, hops);
  return fingerprint == 0 ? 1 : fingerprint;
}

std::span<const NextHop> RouteList::HopsOf(size_t index) const {
  const size_t first = index == 0 ? 0 : entries_[index - 1].hops_end;
  return std::span(hops_).subspan(first, entries_[index].hops_end - first);
}

}  // namespace pathkeeper
