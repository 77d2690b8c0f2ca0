// GraphML and SNDlib's XML. pugixml neither expands declared entities nor fetches anything.

#include <algorithm>
#include <deque>
#include <map>
#include <string>

#include "pugixml.hpp"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/graph/sndlib.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/line_reader.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// An element's name without its namespace prefix.
std::string_view LocalName(pugi::xml_node node) {
  const std::string_view name = node.name();
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> ChildrenNamed(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node child : parent.children()) {
    if (LocalName(child) == name) children.push_back(child);
  }
  return children;
}

pugi::xml_node ChildNamed(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return LocalName(child) == name; });
}

std::string_view ChildText(pugi::xml_node parent, std::string_view name) {
  return Trim(ChildNamed(parent, name).text().get());
}

std::string_view XmlAttribute(pugi::xml_node node, const char* name) {
  return node.attribute(name).value();
}

// All of an element's own text. A comment or CDATA splits it into pieces, which `joined` then
// holds.
std::string_view WholeText(pugi::xml_node node, std::deque<std::string>& joined) {
  if (node.first_child() == node.last_child()) return node.text().get();
  std::string& text = joined.emplace_back();
  for (const pugi::xml_node piece : node.children()) text += piece.value();
  return text;
}

class DepthCheck final : public pugi::xml_tree_walker {
 public:
  explicit DepthCheck(size_t max_depth) : max_depth_(max_depth) {}

  bool for_each(pugi::xml_node& node) override {
    if (node.type() == pugi::node_element && static_cast<size_t>(depth()) >= max_depth_) {
      too_deep = node;
    }
    return too_deep.empty();
  }

  pugi::xml_node too_deep;

 private:
  size_t max_depth_;
};

class XmlReader {
 public:
  XmlReader(std::string_view text, GraphBuilder& builder)
      : text_(text), lines_(text), builder_(builder) {}

  absl::Status Read() {
    pugi::xml_document document;
    PK_RETURN_IF_ERROR(Parse(document));
    const pugi::xml_node root = document.document_element();
    if (LocalName(root) == "graphml") return ReadGraphml(root);
    if (LocalName(root) == "network") return ReadSndlibNetwork(root);
    return Malformed(Line(root), "the XML is neither GraphML nor SNDlib; its root is ",
                     Quote(root.name()));
  }

 private:
  struct Key {
    std::string_view name;
    std::string_view domain;
    std::string_view fallback;
  };

  size_t Line(pugi::xml_node node) {
    return lines_.LineAt(static_cast<size_t>(std::max<std::ptrdiff_t>(node.offset_debug(), 0)));
  }

  absl::Status Parse(pugi::xml_document& document) {
    const pugi::xml_parse_result result = document.load_buffer(
        text_.data(), text_.size(),
        pugi::parse_default | pugi::parse_doctype | pugi::parse_ws_pcdata_single,
        pugi::encoding_utf8);
    if (!result) {
      const auto offset = static_cast<size_t>(result.offset);
      return Malformed(lines_.LineAt(offset), "malformed XML (", result.description(), ")",
                       offset + 1 >= text_.size() ? "; the file may be truncated" : "");
    }
    for (const pugi::xml_node node : document.children()) {
      if (node.type() == pugi::node_doctype &&
          std::string_view(node.value()).find("<!ENTITY") != std::string_view::npos) {
        return Malformed(Line(node), "XML entities are not expanded; write their text in place");
      }
      if (node.type() == pugi::node_element && node != document.document_element()) {
        return Malformed(Line(node), "a second XML document starts here; keep one");
      }
    }
    const size_t max_depth = builder_.options().limits.max_depth;
    DepthCheck check(max_depth);
    if (document.traverse(check)) return absl::OkStatus();
    return AtLine(Line(check.too_deep), OverLimit("the nesting", max_depth, "levels"));
  }

  absl::Status ReadGraphml(pugi::xml_node root) {
    builder_.SetFormat("graphml", "GraphML");
    builder_.records().set_lenient();
    for (const pugi::xml_node key : ChildrenNamed(root, "key")) {
      const std::string_view id = XmlAttribute(key, "id");
      const std::string_view name = XmlAttribute(key, "attr.name");
      const Key entry{name.empty() ? id : name, XmlAttribute(key, "for"),
                      ChildText(key, "default")};
      if (entry.domain != "edge") node_keys_.emplace(id, entry);
      if (entry.domain != "node") edge_keys_.emplace(id, entry);
      if (!entry.fallback.empty()) keys_with_defaults_.push_back(entry);
    }
    constexpr size_t kMaxDefaults = 1000;  // Each is tried on every node and link.
    if (keys_with_defaults_.size() > kMaxDefaults) {
      return AtLine(Line(root), OverLimit("the file", kMaxDefaults, "keys with defaults"));
    }
    const std::vector<pugi::xml_node> graphs = ChildrenNamed(root, "graph");
    if (graphs.empty()) return Malformed(Line(root), "the GraphML has no <graph>");
    if (graphs.size() > 1) return Malformed(Line(graphs[1]), "a second <graph>; keep one");
    for (const std::string_view kind : {"node", "edge"}) {
      const pugi::xml_node stray = ChildNamed(root, kind);
      if (!stray.empty()) return Malformed(Line(stray), "the <", kind, "> is outside the <graph>");
    }
    const std::string_view direction = XmlAttribute(graphs[0], "edgedefault");
    if (!direction.empty()) builder_.SetDefaultDirected(direction == "directed");
    PK_RETURN_IF_ERROR(ReadItems(graphs[0], "node"));
    return ReadItems(graphs[0], "edge");
  }

  // Reads the nodes, or the edges, of `graph` and of the graphs nested in its nodes.
  // NOLINTNEXTLINE(misc-no-recursion): the nesting was checked against max_depth.
  absl::Status ReadItems(pugi::xml_node graph, std::string_view kind) {
    const std::string_view direction = XmlAttribute(graph, "edgedefault");
    if (!IsOneOf(direction, {"", "directed", "undirected"})) {
      return Malformed(Line(graph), "edgedefault must be 'directed' or 'undirected'");
    }
    for (const pugi::xml_node item : graph.children()) {
      const std::string_view name = LocalName(item);
      if (name == "hyperedge") {
        return Malformed(Line(item), "a <hyperedge> is not read; make it a node with links");
      }
      if (name == kind) PK_RETURN_IF_ERROR(ReadItem(item, kind, direction));
      if (name != "node") continue;
      for (const pugi::xml_node inner : ChildrenNamed(item, "graph")) {
        PK_RETURN_IF_ERROR(ReadItems(inner, kind));
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadItem(pugi::xml_node item, std::string_view kind, std::string_view direction) {
    // Of two attributes with one name the first counts, so the structure goes first and defaults
    // go last.
    attributes_.clear();
    joined_.clear();
    for (const char* name : {"id", "source", "target", "directed"}) {
      attributes_.push_back({name, XmlAttribute(item, name)});
    }
    const auto& keys = kind == "node" ? node_keys_ : edge_keys_;
    for (const pugi::xml_node data : ChildrenNamed(item, "data")) {
      const auto key = keys.find(XmlAttribute(data, "key"));
      AppendData(data, key == keys.end() ? XmlAttribute(data, "key") : key->second.name, kind);
    }
    // The standard has no <edge weight="5">, but programs write it.
    for (const pugi::xml_attribute extra : item.attributes()) {
      const std::string_view name = extra.name();
      if (!IsOneOf(name, {"id", "source", "target", "directed"}) && !name.starts_with("xml")) {
        attributes_.push_back({name, extra.value()});
      }
    }
    for (const Key& key : keys_with_defaults_) {
      if (!IsGiven(key.name) && IsOneOf(key.domain, {kind, "all", ""})) {
        attributes_.push_back({key.name, key.fallback});
      }
    }
    if (kind == "edge" && !IsGiven("directed")) attributes_.push_back({"directed", direction});
    for (const Attribute& attribute : attributes_) {
      if (!IsUtf8(attribute.value)) return BadReference(item);
    }
    const auto offset = static_cast<size_t>(item.offset_debug());
    builder_.Progress((kind == "node" ? offset : text_.size() + offset) / 2);
    return kind == "node" ? builder_.AddNode(Line(item), attributes_)
                          : builder_.AddLink(Line(item), attributes_);
  }

  void AppendData(pugi::xml_node data, std::string_view name, std::string_view kind) {
    const pugi::xml_node inner = data.find_child(IsElement);
    if (inner.empty()) {
      // igraph numbers the nodes, and keeps their own ids as data. That makes a label, of the last
      // rank.
      const std::string_view text = WholeText(data, joined_);
      const bool own_id = kind == "node" && name == "id" && IsGiven("id");
      if (!own_id || text != attributes_.front().value) {
        attributes_.push_back({own_id ? "hostname" : name, text});
      }
      return;
    }
    // yEd keeps labels among its graphics, whose keys have no names.
    attributes_.push_back({"name", ChildText(inner, "NodeLabel")});
    attributes_.push_back({"label", ChildText(inner, "EdgeLabel")});
    if (!std::string_view(inner.name()).starts_with("y:")) {
      attributes_.push_back({name, "", Attribute::Shape::kNested});
    }
  }

  bool IsGiven(std::string_view name) const {
    return std::any_of(attributes_.begin(), attributes_.end(), [&](const Attribute& other) {
      return other.name == name &&
             (!other.value.empty() || other.shape != Attribute::Shape::kScalar);
    });
  }

  static bool IsElement(pugi::xml_node node) { return node.type() == pugi::node_element; }

  absl::Status BadReference(pugi::xml_node item) {
    return Malformed(Line(item), "a reference such as &#xD800; names no character");
  }

  absl::Status ReadSndlibNetwork(pugi::xml_node root) {
    builder_.SetFormat("sndlib-xml", "SNDlib XML");
    StartSndlib(builder_);
    const pugi::xml_node structure = ChildNamed(root, "networkStructure");
    const pugi::xml_node nodes = ChildNamed(structure, "nodes");
    const pugi::xml_node links = ChildNamed(structure, "links");
    if (nodes.empty() || links.empty()) {
      return Malformed(Line(root), "an SNDlib network needs <nodes> and <links>");
    }
    const bool on_globe = XmlAttribute(nodes, "coordinatesType") != "pixel";
    for (const pugi::xml_node node : ChildrenNamed(nodes, "node")) {
      const pugi::xml_node place = on_globe ? ChildNamed(node, "coordinates") : pugi::xml_node();
      attributes_ = {{"id", XmlAttribute(node, "id")},
                     {"longitude", ChildText(place, "x")},
                     {"latitude", ChildText(place, "y")}};
      if (!IsUtf8(attributes_[0].value)) return BadReference(node);
      PK_RETURN_IF_ERROR(builder_.AddNode(Line(node), attributes_));
    }
    const std::string_view unit = ChildText(ChildNamed(root, "meta"), "unit");
    for (const pugi::xml_node node : ChildrenNamed(links, "link")) {
      const SndlibLink link{
          .id = XmlAttribute(node, "id"),
          .source = ChildText(node, "source"),
          .target = ChildText(node, "target"),
          .capacity = ChildText(ChildNamed(node, "preInstalledModule"), "capacity"),
          .routing_cost = ChildText(node, "routingCost"),
          .setup_cost = ChildText(node, "setupCost")};
      if (!IsUtf8(link.id) || !IsUtf8(link.source) || !IsUtf8(link.target))
        return BadReference(node);
      PK_RETURN_IF_ERROR(AddSndlibLink(Line(node), link, unit, builder_));
    }
    return absl::OkStatus();
  }

  std::string_view text_;
  LineCounter lines_;
  GraphBuilder& builder_;
  std::map<std::string_view, Key> node_keys_;
  std::map<std::string_view, Key> edge_keys_;
  std::vector<Key> keys_with_defaults_;
  std::vector<Attribute> attributes_;
  std::deque<std::string> joined_;  // Text that `attributes_` refer to.
};

}  // namespace

absl::Status ReadXml(std::string_view text, GraphBuilder& builder) {
  return XmlReader(text, builder).Read();
}

}  // namespace pathkeeper::formats
