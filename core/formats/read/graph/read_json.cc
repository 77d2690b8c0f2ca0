#include <span>
#include <string>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

bool IsNodesKey(std::string_view key) { return key == "nodes" || key == "vertices"; }
bool IsLinksKey(std::string_view key) { return key == "links" || key == "edges"; }
bool IsDirectedKey(std::string_view key) { return IsOneOf(Fold(key), {"directed", "isdirected"}); }
bool IsSettingsKey(std::string_view key) { return IsOneOf(key, {"graph", "options", "metadata"}); }

// Hands nodes and links to the builder as they are parsed.
class NodeLinkReader {
 public:
  explicit NodeLinkReader(GraphBuilder& builder) : builder_(builder) {}

  absl::StatusOr<Element> Read(std::string_view text) {
    const TreeOptions options{.max_depth = builder_.options().limits.max_depth,
                              .offer = [this](const Element& list, const Element& item,
                                              size_t offset) { return Offer(list, item, offset); }};
    absl::StatusOr<Element> root = ParseJson(text, options);
    if (!root.ok() || !links_came_first_) return root;
    second_pass_ = true;
    return ParseJson(text, options);
  }

 private:
  absl::StatusOr<bool> Offer(const Element& list, const Element& item, size_t offset) {
    if (!list.is_array()) return list.key == "ted" || (IsSettingsKey(list.key) && item.is_scalar());
    if (IsNodesKey(list.key) && !second_pass_) {
      PK_RETURN_IF_ERROR(ReadNode(item));
    } else if (IsLinksKey(list.key)) {
      links_came_first_ |= builder_.data().node_count() == 0;
      if (links_came_first_ && !second_pass_) return false;
      PK_RETURN_IF_ERROR(ReadLink(item));
    }
    if (!links_came_first_ || second_pass_) builder_.Progress(offset);
    return false;
  }

  absl::Status ReadNode(const Element& node) {
    attributes_.clear();
    if (node.is_scalar()) {
      attributes_.push_back({"id", node.text});
    } else if (node.is_object()) {
      AppendAttributes(node, attributes_);
    } else {
      return Malformed(node.line, "a node must be an object such as {\"id\":\"a\"}");
    }
    // TopoHub's way to give coordinates.
    const Element* position = node.Find("pos");
    if (position != nullptr && position->is_array() && position->children.size() == 2) {
      std::erase_if(attributes_, [](const Attribute& other) { return other.name == "pos"; });
      attributes_.push_back({"long", position->children[0].text});
      attributes_.push_back({"lat", position->children[1].text});
    }
    return builder_.AddNode(node.line, attributes_);
  }

  absl::Status ReadLink(const Element& link) {
    if (!link.is_object()) {
      return Malformed(link.line,
                       R"(a link must be an object such as {"source":"a","target":"b"})");
    }
    attributes_.clear();
    AppendAttributes(link, attributes_);
    return builder_.AddLink(link.line, attributes_);
  }

  GraphBuilder& builder_;
  bool links_came_first_ = false;  // Then they wait for a second pass, so nodes keep their order.
  bool second_pass_ = false;
  std::vector<Attribute> attributes_;
};

absl::Status CheckLists(const Element& root) {
  size_t node_lists = 0;
  size_t link_lists = 0;
  for (const Element& member : root.children) {
    if (!IsNodesKey(member.key) && !IsLinksKey(member.key)) continue;
    if (member.key == "vertices" && member.is_scalar()) continue;  // Their number.
    if (!member.is_array()) return Malformed(member.line, Quote(member.key), " must be an array");
    if (++(IsNodesKey(member.key) ? node_lists : link_lists) > 1) {
      return Malformed(member.line, Quote(member.key), " is a second list of its kind; keep one");
    }
  }
  if (link_lists == 1) return absl::OkStatus();
  return Malformed(root.line, "the JSON is not a graph: it needs an object with an array 'links' ",
                   "or 'edges'");
}

// As "directed": true, or as "type": "directed".
absl::Status ReadDirection(const Element& settings, GraphBuilder& builder) {
  for (const Element& member : settings.children) {
    if (member.kind == Element::Kind::kNull) continue;
    const std::string key = Fold(member.key);
    const std::string word = Fold(member.text);
    if (key == "type" && IsOneOf(word, {"directed", "undirected"})) {
      builder.SetDefaultDirected(word == "directed");
    } else if (IsDirectedKey(key)) {
      const std::optional<bool> directed = ParseTruth(member.text);
      if (!directed) return Malformed(member.line, "'directed' must be true or false");
      builder.SetDefaultDirected(*directed);
    }
  }
  return absl::OkStatus();
}

// Tells of what may have been meant to count: a list, or a near miss of a word that is read.
void NoticeUnreadMembers(const Element& root, GraphBuilder& builder) {
  for (const Element& member : root.children) {
    const bool is_type = member.key == "type";
    const std::string& typed = is_type ? member.text : member.key;
    if (member.kind == Element::Kind::kNull || IsNodesKey(typed) || IsLinksKey(typed) ||
        IsSettingsKey(typed) || IsDirectedKey(typed) || Fold(typed) == "networkgraph") {
      continue;
    }
    NearMiss near_miss(typed);
    near_miss.Consider(is_type ? "NetworkGraph" : "directed");
    if (!is_type && typed != "notes") near_miss.Consider("nodes");
    if (member.is_array() || !near_miss.Hint().empty()) {
      builder.Notice(
          Cat("line ", member.line, ": ", Quote(typed), " is not read", near_miss.Hint()));
    }
  }
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): the parser limits the nesting to max_depth.
void AppendAttributes(const Element& object, std::vector<Attribute>& attributes) {
  using Shape = Attribute::Shape;
  for (const Element& member : object.children) {
    if (member.is_scalar()) {
      attributes.push_back({member.key, member.text});
    } else if (member.is_array()) {
      for (const Element& item : member.children) {
        attributes.push_back(
            {member.key, item.text, item.is_scalar() ? Shape::kListItem : Shape::kNested});
      }
    } else if (member.is_object() && member.key == "properties") {  // NetJSON's extras.
      const size_t first = attributes.size();
      AppendAttributes(member, attributes);
      // They are anyone's to define, so they do not contradict the object's own members.
      for (Attribute& extra : std::span(attributes).subspan(first)) {
        if (IsOneOf(extra.name, {"id", "source", "target", "cost"}) &&
            object.Find(extra.name) != nullptr) {
          extra = {member.key, "", Shape::kNested};
        }
      }
    } else if (member.is_object()) {
      attributes.push_back({member.key, "", Shape::kNested});
    }
  }
}

absl::Status ReadJson(std::string_view text, GraphBuilder& builder) {
  PK_ASSIGN_OR_RETURN(const Element root, NodeLinkReader(builder).Read(text));
  if (const Element* ted = root.Find("ted"); ted != nullptr && root.Find("nodes") == nullptr) {
    return ReadFrrDatabase(*ted, builder);
  }
  PK_RETURN_IF_ERROR(CheckLists(root));
  const bool netjson = Fold(root.TextOf("type")) == "networkgraph";
  builder.SetFormat(netjson ? "netjson" : "json", netjson ? "NetJSON" : "node-link JSON");
  if (!netjson) builder.SetDefaultDirected(false);
  for (const Element& member : root.children) {
    if (IsSettingsKey(member.key)) PK_RETURN_IF_ERROR(ReadDirection(member, builder));
  }
  PK_RETURN_IF_ERROR(ReadDirection(root, builder));
  NoticeUnreadMembers(root, builder);
  return absl::OkStatus();
}

}  // namespace pathkeeper::formats
