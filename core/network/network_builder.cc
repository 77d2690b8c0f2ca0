#include "pathkeeper/core/network/network_builder.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/network/weigher.h"

namespace pathkeeper {
namespace {

absl::Status DuplicateId() {
  return absl::InvalidArgumentError("the id is a duplicate; give each its own");
}

}  // namespace

absl::Status NetworkBuilder::AddNode(const Node& node) {
  const absl::Status status = InsertNode(node);
  return status.ok() ? status : InContext(status, "node " + Quote(node.id));
}

absl::Status NetworkBuilder::AddLink(const Link& link) {
  const absl::Status status = InsertLink(link);
  return status.ok() ? status : InContext(status, DescribeLink(link.id, link.source, link.target));
}

absl::StatusOr<Network> NetworkBuilder::Finish() {
  PK_RETURN_IF_ERROR(network_.CheckTotals());
  NameIndex& ids = network_.link_ids_;
  for (LinkIndex index = 0; index < links_.size(); ++index) {
    if (ids.Has(index)) continue;
    std::string id = absl::StrCat("l", index);
    for (int copy = 2; ids.Find(id) != NameIndex::kAbsent; ++copy) {
      id = absl::StrCat("l", index, "-", copy);
    }
    ids.Add(index, id);
  }
  network_.nodes_.ShrinkToFit();
  network_.links_.ShrinkToFit();
  network_.costs_ = Weigher().Build(network_, links_);
  network_.next_link_number_ = network_.link_slots();
  links_ = LargeVector<WeightedLink>();
  return std::move(network_);
}

absl::Status NetworkBuilder::InsertNode(const Node& node) {
  const NodeIndex index = network_.node_slots();
  PK_RETURN_IF_ERROR(CheckLimit(size_t{index} + 1, limits_.max_nodes, "nodes", "--max-nodes"));
  PK_RETURN_IF_ERROR(AdmitMore());
  PK_RETURN_IF_ERROR(records_.CheckId(node.id));
  if (network_.node_ids_.Find(node.id) != NameIndex::kAbsent) return DuplicateId();
  NodeRecord record;
  PK_RETURN_IF_ERROR(records_.Put(node, record));
  network_.SetRecord(index, record);
  network_.node_ids_.Add(index, node.id);
  return absl::OkStatus();
}

absl::Status NetworkBuilder::InsertLink(const Link& link) {
  const LinkIndex index = network_.link_slots();
  PK_RETURN_IF_ERROR(CheckLimit(size_t{index} + 1, limits_.max_links, "links", "--max-links"));
  PK_RETURN_IF_ERROR(AdmitMore());
  LinkRecord record;
  PK_RETURN_IF_ERROR(records_.Put(link, record));
  PK_ASSIGN_OR_RETURN(const NodeIndex source, End(link.source));
  PK_ASSIGN_OR_RETURN(const NodeIndex target, End(link.target));
  if (!link.id.empty()) {
    PK_RETURN_IF_ERROR(records_.CheckId(link.id));
    if (network_.link_ids_.Find(link.id) != NameIndex::kAbsent) return DuplicateId();
    network_.link_ids_.Add(index, link.id);
  }
  network_.SetRecord(index, record);
  links_.push_back({source, target});
  return absl::OkStatus();
}

absl::StatusOr<NodeIndex> NetworkBuilder::End(const std::string& name) {
  if (create_missing_nodes_ && network_.node_ids_.Find(name) == NameIndex::kAbsent) {
    PK_RETURN_IF_ERROR(AddNode({.id = name}));
  }
  return network_.FindNode(name);
}

// Every so many items, asks for what the next ones and then Finish will need.
absl::Status NetworkBuilder::AdmitMore() {
  constexpr size_t kItemsBetweenChecks = 1024;
  constexpr size_t kBytesToFinishAnItem = 80;
  const size_t items = size_t{network_.node_slots()} + network_.link_slots();
  if (items % kItemsBetweenChecks != 0) return absl::OkStatus();
  return limits_.AdmitMemory((items + kItemsBetweenChecks) * kBytesToFinishAnItem);
}

}  // namespace pathkeeper
