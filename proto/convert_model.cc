#include "pathkeeper/proto/convert_model.h"

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/model/fields.h"

namespace pathkeeper {
namespace {

using RepeatedString = google::protobuf::RepeatedPtrField<std::string>;

// Whether the message can tell an absent field from one that is zero or empty.
template <typename F, typename Message>
constexpr bool kHasPresence = std::is_invocable_v<decltype(F::kRow.has), const Message&>;

// A list is a repeated field in a node or link, and a StringList in a patch.
const RepeatedString& ValueIn(const v1::StringList& list) { return list.values(); }
RepeatedString& ValueIn(v1::StringList& list) { return *list.mutable_values(); }

template <typename Value>
Value& ValueIn(Value& value) {
  return value;  // NOLINT(bugprone-return-const-ref-from-parameter): it takes no temporary.
}

// The message must be able to say all that the struct can.
template <typename F, typename Struct, typename Message>
constexpr void CheckMessageField() {
  using Value = typename F::Value;
  using Sent = std::remove_cvref_t<decltype(F::kRow.get(std::declval<const Message&>()))>;
  static_assert(F::kSpec.type == FieldType::kNames || std::is_same_v<Sent, Value>,
                "the field has another type in graph.proto than in model.h");
  if constexpr (!kHasPresence<F, Message>) {
    static_assert(std::is_same_v<Struct, typename F::Item> && !F::kIsOptional,
                  "the field must be optional in graph.proto, or a StringList");
    if constexpr (std::is_arithmetic_v<typename F::Member>) {
      static_assert(F::Default() == Value(), "a default other than zero needs an optional field");
    }
  }
}

template <typename Message, typename Struct>
void ReadFields(const Message& message, Struct& out) {
  ForEachField<Struct>([&]<typename F>(F) {
    CheckMessageField<F, Struct, Message>();
    if constexpr (kHasPresence<F, Message>) {
      if (!F::kRow.has(message)) return;
    }
    if constexpr (F::kSpec.type == FieldType::kNames) {
      const RepeatedString& list = ValueIn(F::kRow.get(message));
      if (kHasPresence<F, Message> || !list.empty()) {
        F::Of(out) = std::vector<std::string>(list.begin(), list.end());
      }
    } else {
      F::Of(out) = F::kRow.get(message);
    }
  });
}

template <typename Struct, typename Message>
void WriteFields(const Struct& in, Message& message) {
  ForEachField<Struct>([&]<typename F>(F) {
    const auto* value = F::Stated(in);
    if (value == nullptr) return;
    if constexpr (F::kSpec.type == FieldType::kNames) {
      ValueIn(*F::kRow.get_mutable(message)).Add(value->begin(), value->end());
    } else {
      F::kRow.set(message, *value);
    }
  });
}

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
  ReadFields(message, patch);
}

PatchNode ReadPatch(const v1::NodePatch& message) {
  PatchNode patch{.node = message.id()};
  ReadFields(message, patch);
  return patch;
}

struct ChangeWriter {
  void operator()(const PatchLink& patch) const {
    v1::LinkPatch& out = *message.mutable_patch_link();
    WriteRef(patch.link, out);
    WriteFields(patch, out);
  }
  void operator()(const PatchNode& patch) const {
    v1::NodePatch& out = *message.mutable_patch_node();
    out.set_id(patch.node);
    WriteFields(patch, out);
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
  Node node{.id = message.id()};
  ReadFields(message, node);
  return node;
}

Link FromProto(const v1::Link& message) {
  Link link{.id = message.id(),
            .source = message.source(),
            .target = message.target(),
            .directed = message.directed()};
  ReadFields(message, link);
  return link;
}

absl::StatusOr<Batch> FromProto(const v1::Batch& message) {
  Batch batch{.expected_uid = message.expected_uid()};
  if (message.has_expected_revision()) batch.expected_revision = message.expected_revision();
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
  WriteFields(node, message);
}

void ToProto(const Link& link, v1::Link& message) {
  WriteRef(link, message);
  message.set_directed(link.directed);
  WriteFields(link, message);
}

void ToProto(const Batch& batch, v1::Batch& message) {
  message.mutable_changes()->Reserve(static_cast<int>(batch.size()));
  for (const CostChange& change : batch.first_costs)
    ChangeWriter{*message.add_changes()}(change.AsPatch());
  for (const Change& change : batch.changes)
    std::visit(ChangeWriter{*message.add_changes()}, change);
  if (batch.expected_revision) message.set_expected_revision(*batch.expected_revision);
  if (!batch.expected_uid.empty()) message.set_expected_uid(batch.expected_uid);
}

}  // namespace pathkeeper
