#include <string>

#include "pathkeeper/core/formats/messages.h"
#include "pathkeeper/core/formats/readers.h"
#include "pathkeeper/core/graph/status_macros.h"

namespace pathkeeper::formats {
namespace {

bool IsLinksKey(std::string_view key) { return key == "links" || key == "edges"; }
bool IsSettingsKey(std::string_view key) { return key == "graph" || key == "options"; }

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
    if (list.key == "nodes" && !second_pass_) {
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
    if (member.key != "nodes" && !IsLinksKey(member.key)) continue;
    if (!member.is_array()) return Malformed(member.line, Quote(member.key), " must be an array");
    if (++(member.key == "nodes" ? node_lists : link_lists) > 1) {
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
    } else if (key == "directed") {
      const std::optional<bool> directed = ParseTruth(member.text);
      if (!directed) return Malformed(member.line, "'directed' must be true or false");
      builder.SetDefaultDirected(*directed);
    }
  }
  return absl::OkStatus();
}

void NoticeNearMisses(const Element& root, GraphBuilder& builder) {
  const auto notice = [&](size_t line, std::string_view typed, std::string_view meant) {
    NearMiss near_miss(typed);
    near_miss.Consider(meant);
    if (near_miss.Hint().empty()) return;
    builder.Notice(Cat("line ", line, ": ", Quote(typed), " is not read", near_miss.Hint()));
  };
  for (const Element& member : root.children) {
    if (member.kind == Element::Kind::kNull) continue;
    if (Fold(member.key) != "directed") notice(member.line, member.key, "directed");
    if (!IsOneOf(member.key, {"nodes", "notes"})) notice(member.line, member.key, "nodes");
    if (member.key == "type" && Fold(member.text) != "networkgraph") {
      notice(member.line, member.text, "NetworkGraph");
    }
  }
}

}  // namespace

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
      AppendAttributes(member, attributes);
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
  NoticeNearMisses(root, builder);
  return absl::OkStatus();
}

}  // namespace pathkeeper::formats
