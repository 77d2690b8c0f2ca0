#include "pathkeeper/proto/convert_model.h"

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"

// Copies an optional field that has one name in the message and in the struct.
#define PK_READ_OPTIONAL(message, field, value) \
  if ((message).has_##field()) (value).field = (message).field()
#define PK_WRITE_OPTIONAL(value, field, message) \
  if ((value).field) (message).set_##field(*(value).field)

namespace pathkeeper {
namespace {

using RepeatedString = google::protobuf::RepeatedPtrField<std::string>;

std::vector<std::string> ToVector(const RepeatedString& list) { return {list.begin(), list.end()}; }

template <typename Message>
void ReadRef(const Message& message, LinkRef& link) {
  if (!message.id().empty()) link.id = message.id();
  if (!message.source().empty()) link.source = message.source();
  if (!message.target().empty()) link.target = message.target();
}

template <typename Named, typename Message>
void WriteRef(const Named& link, Message& message) {
  if (!link.id.empty()) message.set_id(link.id);
  if (!link.source.empty()) message.set_source(link.source);
  if (!link.target.empty()) message.set_target(link.target);
}

void ReadPatch(const v1::LinkPatch& message, PatchLink& patch) {
  ReadRef(message, patch.link);
  PK_READ_OPTIONAL(message, cost, patch);
  PK_READ_OPTIONAL(message, reverse_cost, patch);
  PK_READ_OPTIONAL(message, up, patch);
  PK_READ_OPTIONAL(message, delay, patch);
  PK_READ_OPTIONAL(message, bandwidth, patch);
  if (message.has_tags()) patch.tags = ToVector(message.tags().values());
  if (message.has_srlgs()) patch.srlgs = ToVector(message.srlgs().values());
}

PatchNode ReadPatch(const v1::NodePatch& message) {
  PatchNode patch{.node = message.id()};
  PK_READ_OPTIONAL(message, label, patch);
  PK_READ_OPTIONAL(message, latitude, patch);
  PK_READ_OPTIONAL(message, longitude, patch);
  PK_READ_OPTIONAL(message, up, patch);
  PK_READ_OPTIONAL(message, transit_cost, patch);
  PK_READ_OPTIONAL(message, drained, patch);
  PK_READ_OPTIONAL(message, pseudonode, patch);
  return patch;
}

struct ChangeWriter {
  void operator()(const PatchLink& patch) const {
    v1::LinkPatch& out = *message.mutable_patch_link();
    WriteRef(patch.link, out);
    PK_WRITE_OPTIONAL(patch, cost, out);
    PK_WRITE_OPTIONAL(patch, reverse_cost, out);
    PK_WRITE_OPTIONAL(patch, up, out);
    PK_WRITE_OPTIONAL(patch, delay, out);
    PK_WRITE_OPTIONAL(patch, bandwidth, out);
    if (patch.tags)
      out.mutable_tags()->mutable_values()->Add(patch.tags->begin(), patch.tags->end());
    if (patch.srlgs) {
      out.mutable_srlgs()->mutable_values()->Add(patch.srlgs->begin(), patch.srlgs->end());
    }
  }
  void operator()(const PatchNode& patch) const {
    v1::NodePatch& out = *message.mutable_patch_node();
    out.set_id(patch.node);
    PK_WRITE_OPTIONAL(patch, label, out);
    PK_WRITE_OPTIONAL(patch, latitude, out);
    PK_WRITE_OPTIONAL(patch, longitude, out);
    PK_WRITE_OPTIONAL(patch, up, out);
    PK_WRITE_OPTIONAL(patch, transit_cost, out);
    PK_WRITE_OPTIONAL(patch, drained, out);
    PK_WRITE_OPTIONAL(patch, pseudonode, out);
  }
  void operator()(const PutLink& put) const { ToProto(put.link, *message.mutable_put_link()); }
  void operator()(const PutNode& put) const { ToProto(put.node, *message.mutable_put_node()); }
  void operator()(const RemoveLink& remove) const {
    WriteRef(remove.link, *message.mutable_remove_link());
  }
  void operator()(const RemoveNode& remove) const { message.set_remove_node(remove.node); }

  v1::Change& message;
};

}  // namespace

Node FromProto(const v1::Node& message) {
  Node node{.id = message.id(),
            .label = message.label(),
            .transit_cost = message.transit_cost(),
            .drained = message.drained(),
            .pseudonode = message.pseudonode()};
  PK_READ_OPTIONAL(message, latitude, node);
  PK_READ_OPTIONAL(message, longitude, node);
  PK_READ_OPTIONAL(message, up, node);
  return node;
}

Link FromProto(const v1::Link& message) {
  Link link{.id = message.id(),
            .source = message.source(),
            .target = message.target(),
            .directed = message.directed(),
            .tags = ToVector(message.tags()),
            .srlgs = ToVector(message.srlgs())};
  PK_READ_OPTIONAL(message, cost, link);
  PK_READ_OPTIONAL(message, reverse_cost, link);
  PK_READ_OPTIONAL(message, up, link);
  PK_READ_OPTIONAL(message, delay, link);
  PK_READ_OPTIONAL(message, bandwidth, link);
  return link;
}

absl::StatusOr<Batch> FromProto(const v1::Batch& message) {
  Batch batch{.expected_uid = message.expected_uid()};
  PK_READ_OPTIONAL(message, expected_revision, batch);
  std::vector<Change>& changes = batch.changes;
  changes.reserve(static_cast<size_t>(message.changes_size()));
  for (const v1::Change& change : message.changes()) {
    switch (change.kind_case()) {
      case v1::Change::kPatchLink:
        ReadPatch(change.patch_link(), std::get<PatchLink>(changes.emplace_back()));
        break;
      case v1::Change::kPatchNode:
        changes.emplace_back(ReadPatch(change.patch_node()));
        break;
      case v1::Change::kPutLink:
        changes.emplace_back(PutLink{FromProto(change.put_link())});
        break;
      case v1::Change::kPutNode:
        changes.emplace_back(PutNode{FromProto(change.put_node())});
        break;
      case v1::Change::kRemoveLink:
        ReadRef(change.remove_link(),
                std::get<RemoveLink>(changes.emplace_back(RemoveLink{})).link);
        break;
      case v1::Change::kRemoveNode:
        changes.emplace_back(RemoveNode{change.remove_node()});
        break;
      case v1::Change::KIND_NOT_SET:
        return absl::InvalidArgumentError(
            absl::StrCat("change ", changes.size() + 1,
                         " is empty; set one of its put, patch or remove fields"));
    }
  }
  return batch;
}

void ToProto(const Node& node, v1::Node& message) {
  message.set_id(node.id);
  if (!node.label.empty()) message.set_label(node.label);
  PK_WRITE_OPTIONAL(node, latitude, message);
  PK_WRITE_OPTIONAL(node, longitude, message);
  if (!node.up) message.set_up(false);
  message.set_transit_cost(node.transit_cost);
  message.set_drained(node.drained);
  message.set_pseudonode(node.pseudonode);
}

void ToProto(const Link& link, v1::Link& message) {
  WriteRef(link, message);
  message.set_cost(link.cost);
  PK_WRITE_OPTIONAL(link, reverse_cost, message);
  message.set_directed(link.directed);
  if (!link.up) message.set_up(false);
  PK_WRITE_OPTIONAL(link, delay, message);
  PK_WRITE_OPTIONAL(link, bandwidth, message);
  message.mutable_tags()->Add(link.tags.begin(), link.tags.end());
  message.mutable_srlgs()->Add(link.srlgs.begin(), link.srlgs.end());
}

void ToProto(const Batch& batch, v1::Batch& message) {
  message.mutable_changes()->Reserve(static_cast<int>(batch.size()));
  for (const CostChange& change : batch.first_costs)
    ChangeWriter{*message.add_changes()}(change.AsPatch());
  for (const Change& change : batch.changes)
    std::visit(ChangeWriter{*message.add_changes()}, change);
  PK_WRITE_OPTIONAL(batch, expected_revision, message);
  if (!batch.expected_uid.empty()) message.set_expected_uid(batch.expected_uid);
}

}  // namespace pathkeeper
