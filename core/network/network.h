#ifndef PATHKEEPER_CORE_NETWORK_NETWORK_H_
#define PATHKEEPER_CORE_NETWORK_NETWORK_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

#include "pathkeeper/core/graph/shared_array.h"
#include "pathkeeper/core/model/decimal.h"
#include "pathkeeper/core/model/model.h"
#include "pathkeeper/core/network/label_index.h"
#include "pathkeeper/core/network/name_index.h"
#include "pathkeeper/core/network/recent_removals.h"
#include "pathkeeper/core/network/records.h"
#include "pathkeeper/core/network/view.h"

namespace pathkeeper {

// The nodes and links of one graph, with their names and attributes. A NetworkBuilder makes one and
// a NetworkEditor changes it. A copy is an O(1) snapshot, which any thread may read.
//
// An item keeps its index until it is removed; after that, the index may go to another.
class Network {
 public:
  size_t node_count() const { return node_ids_.count(); }
  size_t link_count() const { return link_ids_.count(); }

  // Indices lie below these, but not all are in use.
  NodeIndex node_slots() const { return static_cast<NodeIndex>(nodes_.size()); }
  LinkIndex link_slots() const { return static_cast<LinkIndex>(links_.size()); }

  const NameIndex& node_ids() const { return node_ids_; }
  const NameIndex& link_ids() const { return link_ids_; }

  // The node with this id or, failing that, the only one with this label. NOT_FOUND, or
  // INVALID_ARGUMENT with the candidates if the label is ambiguous.
  absl::StatusOr<NodeIndex> FindNode(std::string_view name) const;

  // The same without the cost of explaining a failure, which is kNoNode.
  NodeIndex LookUpNode(std::string_view name) const;

  // Whether FindLink would be NOT_FOUND, likewise.
  bool LacksLink(const LinkRef& link) const;

  // The link, in the direction in which `link` names it.
  absl::StatusOr<ArcId> FindLink(const LinkRef& link) const;

  // The rest require an index that is in use.
  Node node(NodeIndex index) const;
  Link link(LinkIndex index) const;
  const NodeState& node_state(NodeIndex index) const { return nodes_[index]; }
  const LinkState& link_state(LinkIndex index) const { return links_[index]; }
  const LinkDetails& link_details(LinkIndex index) const;

  // By node. Empty if there never was a pseudonode.
  std::span<const uint8_t> is_lan() const { return {is_lan_.data(), is_lan_.size()}; }

  // The default view: by cost, and without a filter. It is also the record of the topology.
  const View& costs() const { return costs_; }

  // The numbers that a metric adds up.
  const DecimalTally& tally(Metric metric) const;

  size_t MemoryUsage() const;
  // What the next change of a cost allocates; see SharedArray::BytesToWrite.
  size_t BytesToSetCosts() const {
    return links_.BytesToWrite() + costs_.graph.BytesToSetWeights();
  }

 private:
  friend class NetworkBuilder;
  friend class NetworkEditor;

  NodeRecord node_record(NodeIndex index) const;
  LinkRecord link_record(LinkIndex index) const;

  // An index that is not in use has a default record.
  void SetRecord(NodeIndex index, const NodeRecord& record);
  void SetRecord(LinkIndex index, const LinkRecord& record);

  // Of a link that has no reverse cost.
  void SetCost(LinkIndex index, Decimal cost);

  absl::Status CheckTotals() const;
  absl::StatusOr<ArcId> FindLinkByEnds(const LinkRef& link) const;

  NameIndex node_ids_;
  NameIndex link_ids_;
  LabelIndex labels_;
  SharedArray<NodeState> nodes_;
  SharedArray<LinkState> links_;
  SharedArray<std::shared_ptr<const NodeDetails>> node_details_;  // As far as the last with any.
  SharedArray<std::shared_ptr<const LinkDetails>> link_details_;
  SharedArray<uint8_t> is_lan_;
  DecimalTally cost_tally_;
  DecimalTally delay_tally_;
  View costs_;

  // What the next batch depends on besides, so that every editor of a copy does the same with it.
  uint64_t next_link_number_ = 0;
  RecentRemovals removals_;
};

// For messages: "link 'l0'", or "the link from 'a' to 'b'".
std::string DescribeLink(std::string_view id, std::string_view source, std::string_view target);

// The first few of `indices` by name, quoted and with commas between them.
std::string ListNames(const NameIndex& names, std::span<const uint32_t> indices, size_t most = 10);

}  // namespace pathkeeper

#endif  // PATHKEEPER_CORE_NETWORK_NETWORK_H_
