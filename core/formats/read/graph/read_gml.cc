#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

// Reads the graph's items of one kind, "node" or "edge". A file may mix them in any order.
absl::StatusOr<Element> ReadGmlItems(std::string_view text, std::string_view kind,
                                     GraphBuilder& builder) {
  const bool nodes = kind == "node";
  std::vector<Attribute> attributes;
  const auto offer = [&](const Element& list, const Element& item,
                         size_t offset) -> absl::StatusOr<bool> {
    const std::string key = Fold(item.key);
    if (list.key != "graph") return false;
    if (!IsOneOf(key, {"node", "edge"}) && item.Find("source") != nullptr &&
        item.Find("target") != nullptr) {
      return Malformed(item.line, Quote(item.key), " has a source and a target; call it 'edge'");
    }
    if (key != kind) return key == "directed";
    if (!item.is_object()) return Malformed(item.line, "'[' must follow ", Quote(kind));
    attributes.clear();
    AppendAttributes(item, attributes);
    PK_RETURN_IF_ERROR(nodes ? builder.AddNode(item.line, attributes)
                             : builder.AddLink(item.line, attributes));
    builder.Progress((nodes ? offset : text.size() + offset) / 2);
    return false;
  };
  return ParseGml(text, {.max_depth = builder.options().limits.max_depth, .offer = offer});
}

}  // namespace

absl::Status ReadGml(std::string_view text, GraphBuilder& builder) {
  builder.SetFormat("gml", "GML");
  builder.records().set_lenient();
  PK_ASSIGN_OR_RETURN(const Element root, ReadGmlItems(text, "node", builder));
  const Element* graph = root.Find("graph");
  if (graph == nullptr || !graph->is_object()) return Malformed(1, "the GML has no 'graph [ ]'");
  for (const Element& other : root.children) {
    if (&other != graph && IsOneOf(Fold(other.key), {"graph", "node", "edge"})) {
      return Malformed(other.line, Quote(other.key), " comes after the end of the graph");
    }
  }
  builder.SetDefaultDirected(false);
  for (const Element& member : graph->children) {
    if (Fold(member.key) != "directed") continue;
    const std::optional<bool> value = ParseTruth(member.text);
    if (!value) return Malformed(member.line, "'directed' must be 0 or 1");
    builder.SetDefaultDirected(*value);
  }
  return ReadGmlItems(text, "edge", builder).status();
}

}  // namespace pathkeeper::formats
