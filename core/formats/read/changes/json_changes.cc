#include <algorithm>
#include <optional>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/changes/change_forms.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// Each returns what the value should have been, or nullptr if it is that.

const char* Convert(const Element& json, std::string& value) {
  value = json.text;
  const bool name = json.kind == Element::Kind::kString || json.kind == Element::Kind::kNumber;
  return name ? nullptr : "a string";
}

const char* Convert(const Element& json, double& value) {
  const std::optional<double> number = ParseNumber(Trim(json.text));
  value = number.value_or(0);
  return number ? nullptr : "a finite number";
}

const char* Convert(const Element& json, uint64_t& value) {
  const std::optional<uint64_t> number = ParseWhole(json.text);
  value = number.value_or(0);
  return number ? nullptr : "a whole number";
}

const char* Convert(const Element& json, bool& value) {
  value = json.text == "true";
  return json.kind == Element::Kind::kBoolean ? nullptr : "true or false";
}

const char* Convert(const Element& json, std::vector<std::string>& value) {
  bool good = json.is_array();
  for (const Element& item : json.children) good &= Convert(item, value.emplace_back()) == nullptr;
  return good ? nullptr : "an array of strings";
}

const char* Convert(const Element& json, const Element*& value) {
  value = &json;
  return nullptr;
}

template <typename Value>
const char* Convert(const Element& json, std::optional<Value>& value) {
  return Convert(json, value.emplace());
}

// Reads an object's members by key, and then says what was wrong or left over.
class Members {
 public:
  Members(const Element& object, std::string_view what) : object_(object), what_(what) {
    if (!object.is_object()) status_ = Invalid(what, " must be a JSON object");
  }

  template <typename Value>
  Members& Get(std::string_view key, Value& value) {
    keys_.push_back(key);
    const auto matches = [&](const Element& member) { return member.key == key; };
    const auto end = object_.children.end();
    const auto member = std::find_if(object_.children.begin(), end, matches);
    if (member == end) return *this;
    ++found_;
    if (std::any_of(member + 1, end, matches)) {
      status_.Update(Invalid(Quote(key), " is given twice; keep one"));
    } else if (const char* expected = Convert(*member, value)) {
      status_.Update(Invalid(Quote(key), " must be ", expected,
                             member->is_scalar() ? ", not " + Quote(member->text) : ""));
    }
    return *this;
  }

  size_t found() const { return found_; }

  absl::Status Finish() const {
    if (!status_.ok() || found_ == object_.children.size()) return status_;
    const auto unknown =
        std::find_if(object_.children.begin(), object_.children.end(), [&](const Element& member) {
          return std::find(keys_.begin(), keys_.end(), member.key) == keys_.end();
        });
    NearMiss near_miss(unknown->key);
    std::string known;
    for (const std::string_view key : keys_) {
      near_miss.Consider(key);
      known += Cat(known.empty() ? "; it takes " : ", ", key);
    }
    const std::string hint = near_miss.Hint();
    return Invalid("unknown key ", Quote(unknown->key), " in ", what_, hint.empty() ? known : hint);
  }

 private:
  const Element& object_;
  std::string_view what_;
  std::vector<std::string_view> keys_;
  size_t found_ = 0;
  absl::Status status_;
};

// For a node, a link or a patch of one.
template <typename Struct>
void GetFields(Members& members, Struct& values) {
  using Item = typename FieldTable<Struct>::Item;
  ForEachField<Item, kChangeKeyOrder<Item>>(
      [&]<typename F>(F) { members.Get(F::kSpec.name, F::Of(values)); });
}

absl::Status CheckLinkRef(const LinkRef& link) {
  const bool by_id = !link.id.empty() && link.source.empty() && link.target.empty();
  const bool by_ends = link.id.empty() && !link.source.empty() && !link.target.empty();
  if (by_id || by_ends) return absl::OkStatus();
  return Invalid("name the link either by its id or by both 'source' and 'target'");
}

absl::StatusOr<Change> ParsePatchLink(const Element& json) {
  PatchLink patch;
  Members members(json, "a change to a link");
  members.Get("link", patch.link.id)
      .Get("source", patch.link.source)
      .Get("target", patch.link.target);
  const size_t naming = members.found();
  GetFields(members, patch);
  PK_RETURN_IF_ERROR(members.Finish());
  PK_RETURN_IF_ERROR(CheckLinkRef(patch.link));
  if (members.found() == naming) return Invalid("the change sets nothing; add 'cost' or 'up'");
  return patch;
}

absl::StatusOr<Change> ParsePatchNode(const Element& json) {
  PatchNode patch;
  Members members(json, "a change to a node");
  GetFields(members.Get("node", patch.node), patch);
  PK_RETURN_IF_ERROR(members.Finish());
  if (patch.node.empty()) return Invalid("'node' is empty");
  if (members.found() == 1) return Invalid("the change sets nothing; add 'up' or 'drained'");
  return patch;
}

absl::StatusOr<Change> ParsePutLink(const Element& json) {
  Link link;
  Members members(json, "'put_link'");
  members.Get("id", link.id).Get("source", link.source).Get("target", link.target);
  GetFields(members.Get("directed", link.directed), link);
  PK_RETURN_IF_ERROR(members.Finish());
  if (link.source.empty() || link.target.empty()) {
    return Invalid("'put_link' needs a 'source' and a 'target'");
  }
  return PutLink{std::move(link)};
}

absl::StatusOr<Change> ParsePutNode(const Element& json) {
  Node node;
  Members members(json, "'put_node'");
  GetFields(members.Get("id", node.id), node);
  PK_RETURN_IF_ERROR(members.Finish());
  if (node.id.empty()) return Invalid("'put_node' needs an 'id'");
  return PutNode{std::move(node)};
}

absl::StatusOr<Change> ParseRemoveLink(const Element& json) {
  LinkRef link;
  if (Convert(json, link.id) != nullptr) {
    Members members(json, "'remove_link', unless it is an id,");
    members.Get("id", link.id).Get("source", link.source).Get("target", link.target);
    PK_RETURN_IF_ERROR(members.Finish());
  }
  PK_RETURN_IF_ERROR(CheckLinkRef(link));
  return RemoveLink{std::move(link)};
}

absl::StatusOr<Change> ParseRemoveNode(const Element& json) {
  std::string id;
  if (Convert(json, id) != nullptr || id.empty()) return Invalid("'remove_node' takes a node's id");
  return RemoveNode{std::move(id)};
}

struct ChangeForm {
  std::string_view key;
  absl::StatusOr<Change> (*parse)(const Element&);
  bool wraps;  // The key stands alone, and its value is what is parsed.
};

constexpr ChangeForm kChangeForms[] = {
    {"put_link", ParsePutLink, true},       {"put_node", ParsePutNode, true},
    {"remove_link", ParseRemoveLink, true}, {"remove_node", ParseRemoveNode, true},
    {"link", ParsePatchLink, false},        {"source", ParsePatchLink, false},
    {"target", ParsePatchLink, false},      {"node", ParsePatchNode, false},
};

absl::StatusOr<Change> ParseChange(const Element& json) {
  if (!json.is_object())
    return Invalid(R"(a change must be an object such as {"link":"l0","cost":4})");
  for (const ChangeForm& form : kChangeForms) {
    const Element* value = json.Find(form.key);
    if (value == nullptr) continue;
    if (!form.wraps) return form.parse(json);
    PK_RETURN_IF_ERROR(Members(json, "a change").Get(form.key, value).Finish());
    return form.parse(*value);
  }
  std::string hint;
  for (size_t i = 0; hint.empty() && i < json.children.size(); ++i) {
    NearMiss near_miss(json.children[i].key);
    for (const ChangeForm& form : kChangeForms) near_miss.Consider(form.key);
    hint = near_miss.Hint();
  }
  return Invalid(
      "a change needs 'link', 'source' and 'target', 'node', 'put_link', 'put_node', ",
      "'remove_link' or 'remove_node'",
      json.children.empty() ? "" : ", and this starts with " + Quote(json.children[0].key), hint);
}

}  // namespace

absl::StatusOr<Batch> BatchFromJson(const Element& json) {
  Batch batch;
  const Element* list = &json;
  if (json.Find("changes") != nullptr) {
    Members members(json, "a batch");
    members.Get("changes", list).Get("expected_revision", batch.expected_revision);
    PK_RETURN_IF_ERROR(members.Get("expected_uid", batch.expected_uid).Finish());
    if (!list->is_array()) return Invalid("'changes' must be an array");
  } else if (!json.is_array()) {
    PK_ASSIGN_OR_RETURN(batch.changes.emplace_back(), ParseChange(json));
    return batch;
  }
  batch.changes.reserve(list->children.size());
  for (const Element& item : list->children) {
    absl::StatusOr<Change> change = ParseChange(item);
    if (!change.ok()) {
      return Invalid("change ", batch.changes.size() + 1, ": ", MessageOf(change.status()));
    }
    batch.changes.push_back(*std::move(change));
  }
  return batch;
}

}  // namespace pathkeeper::formats
