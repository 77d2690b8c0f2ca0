#include "pathkeeper/core/network/network.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"

namespace pathkeeper {
namespace {

template <typename T>
T AtOrDefault(const SharedArray<T>& array, size_t index) {
  return index < array.size() ? array[index] : T();
}

template <typename Details>
const Details* DetailsAt(const SharedArray<std::shared_ptr<const Details>>& array, size_t index) {
  return index < array.size() ? array[index].get() : nullptr;
}

// Spares the arrays that most graphs leave empty, and any write that changes nothing.
template <typename T>
void SetSparse(SharedArray<T>& array, size_t index, const T& value) {
  if (index < array.size() ? array[index] == value : value == T()) return;
  array.Grow(index + 1);
  array.Mutable(index) = value;
}

std::string_view LabelOf(const std::shared_ptr<const NodeDetails>& details) {
  return details ? details->label : std::string_view();
}

Decimal DelayOf(const std::shared_ptr<const LinkDetails>& details) {
  return details ? details->delay.value_or(Decimal()) : Decimal();
}

absl::Status CheckTotal(const DecimalTally& tally, const char* numbers) {
  if (tally.Fits(tally.places())) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "the ", numbers, " would add up to more than ", FromUnits(kMaxPathWeight, tally.places()),
      ", beyond which sums with ", tally.places(),
      " decimal places could overflow; use smaller numbers or fewer places"));
}

}  // namespace

NodeIndex Network::LookUpNode(std::string_view name) const {
  const NodeIndex found = node_ids_.Find(name);
  if (found != NameIndex::kAbsent) return found;
  const LabelIndex::Match labelled = labels_.Find(name);
  return labelled.count == 1 ? labelled.node : kNoNode;
}

absl::StatusOr<NodeIndex> Network::FindNode(std::string_view name) const {
  if (const NodeIndex found = LookUpNode(name); found != kNoNode) return found;
  if (name.empty()) return absl::InvalidArgumentError("a node's name is empty; give its id");

  if (labels_.Find(name).count > 1) {
    std::vector<NodeIndex> labelled;
    for (NodeIndex node = 0; node < node_details_.size(); ++node) {
      if (LabelOf(node_details_[node]) == name) labelled.push_back(node);
    }
    return absl::InvalidArgumentError(
        absl::StrCat(labelled.size(), " nodes have the label ", Quote(name),
                     "; name one by its id: ", ListNames(node_ids_, labelled)));
  }
  std::string hint = node_ids_.Hint(name);
  if (hint.empty()) {
    NearMiss near_miss(name);
    const size_t most = std::min(node_details_.size(), NameIndex::kMaxNamesToHintFrom);
    for (size_t node = 0; node < most; ++node) {
      const auto& details = node_details_[node];
      if (details && !details->label.empty()) near_miss.Consider(details->label);
    }
    hint = near_miss.Hint();
  }
  return absl::NotFoundError(absl::StrCat("no node has the id or label ", Quote(name), hint));
}

bool Network::LacksLink(const LinkRef& link) const {
  if (!link.id.empty()) {
    return link.source.empty() && link.target.empty() &&
           link_ids_.Find(link.id) == NameIndex::kAbsent;
  }
  if (link.source.empty() || link.target.empty()) return false;
  for (const std::string* end : {&link.source, &link.target}) {
    if (LookUpNode(*end) == kNoNode) return labels_.Find(*end).count == 0;
  }
  return absl::IsNotFound(FindLinkByEnds(link).status());
}

absl::StatusOr<ArcId> Network::FindLink(const LinkRef& link) const {
  if (link.id.empty()) return FindLinkByEnds(link);
  if (!link.source.empty() || !link.target.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "link ", Quote(link.id), " is named by its id and by its ends; give one or the other"));
  }
  const LinkIndex found = link_ids_.Find(link.id);
  if (found != NameIndex::kAbsent) return ForwardArc(found);
  return absl::NotFoundError(
      absl::StrCat("no link has the id ", Quote(link.id), link_ids_.Hint(link.id)));
}

absl::StatusOr<ArcId> Network::FindLinkByEnds(const LinkRef& link) const {
  if (link.source.empty() || link.target.empty()) {
    return absl::InvalidArgumentError("name the link by its id, or by both its source and target");
  }
  PK_ASSIGN_OR_RETURN(const NodeIndex source, FindNode(link.source));
  PK_ASSIGN_OR_RETURN(const NodeIndex target, FindNode(link.target));
  const GraphView graph = costs_.graph.view();
  // In the middle of a round of edits, the topology still lists the links that were removed.
  const auto counts = [&](const Arc& arc) {
    return link_ids_.Has(LinkOf(arc.id)) && (source != target || !IsBackward(arc.id));
  };
  const std::span<const Arc> arcs = ArcsTo(graph.Out(source), target);
  if (std::count_if(arcs.begin(), arcs.end(), counts) == 1) {
    return std::find_if(arcs.begin(), arcs.end(), counts)->id;
  }

  const auto links_of = [&](std::span<const Arc> list) {
    std::vector<LinkIndex> links;
    for (const Arc& arc : list) {
      if (counts(arc)) links.push_back(LinkOf(arc.id));
    }
    return links;
  };
  const std::string ends = absl::StrCat(" from ", Quote(link.source), " to ", Quote(link.target));
  if (const std::vector<LinkIndex> links = links_of(arcs); !links.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        links.size(), " links lead", ends, "; name one by its id: ", ListNames(link_ids_, links)));
  }
  const std::vector<LinkIndex> opposite = links_of(ArcsTo(graph.In(source), target));
  return absl::NotFoundError(absl::StrCat(
      "no link leads", ends,
      opposite.empty() ? "" : "; the other way there is " + ListNames(link_ids_, opposite)));
}

Node Network::node(NodeIndex index) const {
  Node node{.id = node_ids_.Name(index)};
  ReadRecord(nodes_[index], DetailsAt(node_details_, index), node);
  return node;
}

Link Network::link(LinkIndex index) const {
  Link link{.id = link_ids_.Name(index),
            .source = node_ids_.Name(costs_.graph.source(index)),
            .target = node_ids_.Name(costs_.graph.target(index))};
  ReadRecord(links_[index], DetailsAt(link_details_, index), link);
  return link;
}

const LinkDetails& Network::link_details(LinkIndex index) const {
  static const LinkDetails none;
  return index < link_details_.size() && link_details_[index] ? *link_details_[index] : none;
}

const DecimalTally& Network::tally(Metric metric) const {
  static const DecimalTally whole_numbers;
  if (metric == Metric::kHops) return whole_numbers;
  return metric == Metric::kCost ? cost_tally_ : delay_tally_;
}

size_t Network::MemoryUsage() const {
  return node_ids_.MemoryUsage() + link_ids_.MemoryUsage() + nodes_.MemoryUsage() +
         links_.MemoryUsage() + node_details_.MemoryUsage() + link_details_.MemoryUsage() +
         node_details_.size() * sizeof(NodeDetails) + link_details_.size() * sizeof(LinkDetails) +
         is_lan_.MemoryUsage() + labels_.MemoryUsage() + removals_.MemoryUsage() +
         costs_.graph.MemoryUsage();
}

NodeRecord Network::node_record(NodeIndex index) const {
  return {nodes_[index], AtOrDefault(node_details_, index)};
}

LinkRecord Network::link_record(LinkIndex index) const {
  return {links_[index], AtOrDefault(link_details_, index)};
}

void Network::SetRecord(NodeIndex index, const NodeRecord& record) {
  nodes_.Grow(size_t{index} + 1);
  cost_tally_.Count(nodes_[index].transit_cost, -1);
  cost_tally_.Count(record.state.transit_cost, +1);
  nodes_.Mutable(index) = record.state;
  const std::shared_ptr<const NodeDetails> before = AtOrDefault(node_details_, index);
  if (LabelOf(before) != LabelOf(record.details)) {
    labels_.Remove(LabelOf(before), index);
    labels_.Add(LabelOf(record.details), index);
  }
  SetSparse(node_details_, index, record.details);
  SetSparse(is_lan_, index, uint8_t{record.state.pseudonode});
  if (!is_lan_.empty()) is_lan_.Grow(nodes_.size());
}

void Network::SetRecord(LinkIndex index, const LinkRecord& record) {
  links_.Grow(size_t{index} + 1);
  LinkState& state = links_.Mutable(index);
  cost_tally_.Count(state.cost, state.reverse_cost, -1);
  cost_tally_.Count(record.state.cost, record.state.reverse_cost, +1);
  state = record.state;
  if (index >= link_details_.size() ? !record.details : link_details_[index] == record.details) {
    return;
  }
  delay_tally_.Count(DelayOf(AtOrDefault(link_details_, index)), -1);
  delay_tally_.Count(DelayOf(record.details), +1);
  SetSparse(link_details_, index, record.details);
}

void Network::SetCost(LinkIndex index, Decimal cost) {
  LinkState& state = links_.Mutable(index);
  cost_tally_.Replace(state.cost, cost);
  state.cost = state.reverse_cost = cost;
}

absl::Status Network::CheckTotals() const {
  PK_RETURN_IF_ERROR(CheckTotal(cost_tally_, "costs"));
  return CheckTotal(delay_tally_, "delays");
}

std::string DescribeLink(std::string_view id, std::string_view source, std::string_view target) {
  if (!id.empty()) return "link " + Quote(id);
  return absl::StrCat("the link from ", Quote(source), " to ", Quote(target));
}

std::string ListNames(const NameIndex& names, std::span<const uint32_t> indices, size_t most) {
  std::string list;
  for (const uint32_t index : indices.first(std::min(indices.size(), most))) {
    absl::StrAppend(&list, list.empty() ? "" : ", ", Quote(names.Name(index)));
  }
  if (indices.size() > most) absl::StrAppend(&list, " and ", indices.size() - most, " more");
  return list;
}

}  // namespace pathkeeper
