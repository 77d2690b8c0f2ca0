#include "pathkeeper/core/network/weigher.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

using Strings = std::vector<std::string>;

bool AnyIn(const Strings& items, const Strings& sorted) {
  return std::any_of(items.begin(), items.end(), [&](const std::string& item) {
    return std::binary_search(sorted.begin(), sorted.end(), item);
  });
}

absl::Status ResolveNames(const Network& network, LinkFilter& filter) {
  for (std::string& name : filter.exclude_nodes) {
    const absl::StatusOr<NodeIndex> node = network.FindNode(name);
    if (!node.ok()) return InContext(node.status(), "exclude_nodes");
    name = network.node_ids().Name(*node);
  }
  for (const std::string& id : filter.exclude_links) {
    const absl::StatusOr<ArcId> link = network.FindLink({.id = id});
    if (!link.ok()) return InContext(link.status(), "exclude_links");
  }
  return absl::OkStatus();
}

absl::Status CheckConsistent(const LinkFilter& filter) {
  if (filter.min_bandwidth &&
      (!std::isfinite(*filter.min_bandwidth) || *filter.min_bandwidth < 0)) {
    return absl::InvalidArgumentError(absl::StrCat("min_bandwidth is ",
                                                   NumberText(*filter.min_bandwidth),
                                                   "; give a finite number, 0 or more"));
  }
  const auto is_excluded = [&](const std::string& tag) { return AnyIn({tag}, filter.exclude_any); };
  const Strings& any = filter.include_any;
  auto tag = std::find_if(filter.include_all.begin(), filter.include_all.end(), is_excluded);
  if (tag == filter.include_all.end()) {
    if (any.empty() || !std::all_of(any.begin(), any.end(), is_excluded)) return absl::OkStatus();
    tag = any.begin();
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the filter both requires and excludes the tag ", Quote(*tag), "; drop one"));
}

}  // namespace

absl::StatusOr<ViewSpec> Canonical(const Network& network, ViewSpec spec, bool by_id) {
  LinkFilter& filter = spec.filter;
  if (!by_id) PK_RETURN_IF_ERROR(ResolveNames(network, filter));
  for (Strings* list : {&filter.exclude_nodes, &filter.exclude_links, &filter.exclude_srlgs,
                        &filter.include_any, &filter.include_all, &filter.exclude_any}) {
    std::sort(list->begin(), list->end());
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  if (absl::Status status = CheckConsistent(filter); !status.ok()) return status;
  return spec;
}

View Weigher::Build(const Network& network) {
  const Digraph& topology = network.costs().graph;
  LargeVector<WeightedLink> links(topology.link_count());
  for (LinkIndex index = 0; index < links.size(); ++index) {
    if (network.link_ids().Has(index))
      links[index] = {topology.source(index), topology.target(index)};
  }
  return Build(network, links);
}

View Weigher::Build(const Network& network, std::span<WeightedLink> links) {
  FindExcluded(network);
  lacking_.clear();
  const int places = network.tally(spec_.metric).places();
  for (LinkIndex index = 0; index < links.size(); ++index) {
    WeightedLink& link = links[index];
    if (link.source != kNoNode) link = Weigh(network, places, index, link.source, link.target);
  }
  View view{Digraph(network.node_slots(), links), places, Fault(network)};
  for (NodeIndex node = 0; node < network.node_slots(); ++node) {
    view.graph.SetRelays(node, !network.node_state(node).drained);
    view.graph.SetToll(node, Toll(network, places, node));
  }
  return view;
}

void Weigher::Follow(const Network& network, const Edits& edits, View& view, ViewDelta& delta) {
  delta.graph.arcs.clear();
  delta.graph.nodes = edits.nodes;
  // Units that are finer than need be stay, so that one cost coming and going does not rescale.
  delta.rescaled = !network.tally(spec_.metric).Fits(view.places);
  if (delta.rescaled) view.places = network.tally(spec_.metric).places();
  FindExcluded(network);
  view.graph.GrowNodes(network.node_slots());
  for (const LinkIndex link : edits.links) FollowLink(network, link, view, delta.graph);
  // One at a time, each would shift the arcs of its ends, which is quadratic at a hub.
  if (!removed_.empty()) view.graph.RemoveLinks(std::exchange(removed_, {}));
  if (!added_.empty()) view.graph.AddLinks(std::exchange(added_, {}));
  for (const NodeIndex node : edits.nodes) {
    view.graph.SetRelays(node, !network.node_state(node).drained);
    view.graph.SetToll(node, Toll(network, view.places, node));
    incident_.clear();
    const GraphView graph = view.graph.view();
    for (const Arc& arc : graph.Out(node)) incident_.push_back(LinkOf(arc.id));
    for (const Arc& arc : graph.In(node)) incident_.push_back(LinkOf(arc.id));
    for (const LinkIndex link : incident_) FollowLink(network, link, view, delta.graph);
  }
  if (delta.rescaled) Rescale(network, view, delta.graph);
  view.fault = Fault(network);
  // A link that comes or goes closed changes no weight, but a derived graph must list its arcs too.
  if (!delta.empty() || !edits.links.empty()) view.cache = std::make_shared<DerivedCache>();
}

// In place, so that it takes no more memory than any other change of a cost.
void Weigher::Rescale(const Network& network, View& view, GraphDelta& scratch) {
  for (NodeIndex node = 0; node < network.node_slots(); ++node) {
    view.graph.SetToll(node, Toll(network, view.places, node));
  }
  for (LinkIndex link = 0; link < view.graph.link_count(); ++link) {
    FollowLink(network, link, view, scratch);
    scratch.arcs.clear();
  }
}

// A filter names its items, so one that is removed and added again stays excluded.
void Weigher::FindExcluded(const Network& network) {
  if (plain_) return;
  excluded_nodes_.clear();
  excluded_links_.clear();
  for (const std::string& id : spec_.filter.exclude_nodes) {
    excluded_nodes_.insert(network.node_ids().Find(id));
  }
  for (const std::string& id : spec_.filter.exclude_links) {
    excluded_links_.insert(network.link_ids().Find(id));
  }
}

// A missing bandwidth passes here, and is then a fault.
bool Weigher::Passes(const LinkDetails& details) const {
  const LinkFilter& filter = spec_.filter;
  const auto has_tag = [&](const std::string& tag) {
    return std::find(details.tags.begin(), details.tags.end(), tag) != details.tags.end();
  };
  return !AnyIn(details.srlgs, filter.exclude_srlgs) && !AnyIn(details.tags, filter.exclude_any) &&
         (filter.include_any.empty() || AnyIn(details.tags, filter.include_any)) &&
         std::all_of(filter.include_all.begin(), filter.include_all.end(), has_tag) &&
         (!filter.min_bandwidth || !details.bandwidth ||
          *details.bandwidth >= *filter.min_bandwidth);
}

WeightedLink Weigher::Weigh(const Network& network, int places, LinkIndex index, NodeIndex source,
                            NodeIndex target) {
  const LinkState& state = network.link_state(index);
  WeightedLink link{.source = source, .target = target, .two_way = !state.directed};
  if (!state.up || !network.node_state(source).up || !network.node_state(target).up) return link;
  if (!plain_) {
    const LinkDetails& details = network.link_details(index);
    if (excluded_links_.contains(index) || excluded_nodes_.contains(source) ||
        excluded_nodes_.contains(target) || !Passes(details)) {
      return link;
    }
    if ((spec_.metric == Metric::kDelay && !details.delay) ||
        (spec_.filter.min_bandwidth && !details.bandwidth)) {
      lacking_.insert(index);
      return link;
    }
    if (spec_.metric != Metric::kCost) {
      link.forward = spec_.metric == Metric::kHops ? 1 : details.delay->InUnits(places);
      link.backward = link.forward;
      return link;
    }
  }
  link.forward = state.cost.InUnits(places) + Toll(network, places, source);
  if (link.two_way)
    link.backward = state.reverse_cost.InUnits(places) + Toll(network, places, target);
  return link;
}

Weight Weigher::Toll(const Network& network, int places, NodeIndex node) const {
  return spec_.metric == Metric::kCost ? network.node_state(node).transit_cost.InUnits(places) : 0;
}

// Following a link a second time changes nothing, so no arc is listed twice. A link that came or
// went is only listed in added_ or removed_.
void Weigher::FollowLink(const Network& network, LinkIndex index, View& view, GraphDelta& delta) {
  Digraph& graph = view.graph;
  const auto note = [&](const WeightedLink& link, ArcId arc, Weight before, Weight after) {
    if (before == after) return;
    delta.arcs.push_back(IsBackward(arc) ? ArcChange{link.target, link.source, arc, before, after}
                                         : ArcChange{link.source, link.target, arc, before, after});
  };
  if (!lacking_.empty()) lacking_.erase(index);
  const bool present = index < graph.link_count() && graph.source(index) != kNoNode;
  if (!network.link_ids().Has(index)) {
    if (!present) return;
    removed_.push_back(index);
    for (const ArcId arc : {ForwardArc(index), BackwardArc(index)}) {
      note({graph.source(index), graph.target(index)}, arc, graph.view().weight(arc), kInfinity);
    }
    return;
  }
  const Digraph& topology = network.costs().graph;
  const WeightedLink link =
      Weigh(network, view.places, index, topology.source(index), topology.target(index));
  if (!present) added_.push_back({index, link});
  const auto set = [&](ArcId arc, Weight weight) {
    note(link, arc, present ? graph.SetWeight(arc, weight) : kInfinity, weight);
  };
  set(ForwardArc(index), link.forward);
  if (link.two_way) set(BackwardArc(index), link.backward);
}

absl::Status Weigher::Fault(const Network& network) const {
  if (lacking_.empty()) return absl::OkStatus();
  const LinkIndex first = *std::min_element(lacking_.begin(), lacking_.end());
  const bool delay = spec_.metric == Metric::kDelay && !network.link_details(first).delay;
  return absl::FailedPreconditionError(absl::StrCat(
      "link ", Quote(network.link_ids().Name(first)), " has no ", delay ? "delay" : "bandwidth",
      lacking_.size() > 1 ? absl::StrCat(" (", lacking_.size(), " links lack what is needed)") : "",
      "; give it one, or exclude the link"));
}

}  // namespace pathkeeper
