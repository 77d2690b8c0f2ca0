// The output of FRRouting's "show ip ospf mpls-te database json" and its IS-IS counterpart. Ids
// come from addresses, so they stay the same from one dump to the next.

#include <cstdint>
#include <deque>
#include <initializer_list>
#include <optional>
#include <set>
#include <string>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

using VertexIds = absl::flat_hash_map<std::string, std::string>;

// FRRouting leaves a list out when it is empty.
absl::StatusOr<std::span<const Element>> FrrList(const Element& ted, const std::string& name) {
  const Element* list = ted.Find(name);
  const Element* count = ted.Find(name + "Count");
  if (list != nullptr && !list->is_array()) {
    return Malformed(list->line, Quote(name), " must be an array");
  }
  const auto items = list == nullptr ? std::span<const Element>() : list->children;
  if (count != nullptr && ParseNumber(count->text) > static_cast<double>(items.size())) {
    return Malformed(count->line, "the database counts ", Printable(count->text), " ", name,
                     " and lists ", items.size(), "; dump the whole of it");
  }
  return items;
}

// The folded value of a member that FRRouting fills from `words`, or nothing if it is absent.
absl::StatusOr<std::string> FrrWord(const Element& item, std::string_view key,
                                    std::initializer_list<std::string_view> words) {
  const Element* member = item.Find(key);
  if (member == nullptr) return "";
  std::string word = Fold(member->text);
  if (IsOneOf(word, words)) return word;
  return Malformed(member->line, Quote(member->text), " is not a ", key, " that FRRouting writes");
}

absl::StatusOr<bool> IsDeleted(const Element& item) {
  PK_ASSIGN_OR_RETURN(
      const std::string status,
      FrrWord(item, "status", {"unknown", "new", "update", "delete", "sync", "orphan"}));
  return status == "delete";
}

absl::Status ReadFrrVertex(const Element& vertex, VertexIds& ids, GraphBuilder& builder) {
  PK_ASSIGN_OR_RETURN(const bool deleted, IsDeleted(vertex));
  if (deleted) return absl::OkStatus();
  PK_ASSIGN_OR_RETURN(const std::string type,
                      FrrWord(vertex, "vertex-type",
                              {"unknown", "standard", "abr", "asbr", "remoteasbr", "pseudo"}));
  const std::string_view key = vertex.TextOf("vertex-id");
  if (key.empty()) return Malformed(vertex.line, "the vertex has no 'vertex-id'");
  std::string_view id = vertex.TextOf("router-id");
  if (id.empty()) id = vertex.TextOf("router-id-v6");
  if (id.empty() || builder.data().FindNode(id)) id = key;
  if (!ids.emplace(key, id).second) {
    return Malformed(vertex.line, "a second vertex has the id ", Quote(key));
  }
  const Attribute attributes[] = {
      {"id", id}, {"label", vertex.TextOf("name")}, {"pseudonode", type == "pseudo" ? "true" : ""}};
  return builder.AddNode(vertex.line, attributes);
}

// Those of the 32-bit mask, and the extended ones of RFC 7308.
absl::StatusOr<std::set<uint64_t>> AdminGroups(const Element& te) {
  std::set<uint64_t> groups;
  if (const Element* member = te.Find("admin-group")) {
    const uint64_t mask = ParseWhole(member->text).value_or(UINT64_MAX);
    if (mask > UINT32_MAX) {
      return Malformed(member->line, "'admin-group' must be a whole number of at most 32 bits");
    }
    for (uint64_t bit = 0; bit < 32; ++bit) {
      if ((mask >> bit & 1) != 0) groups.insert(bit);
    }
  }
  const Element* extended = te.Find("extAdminGroup");
  if (extended == nullptr) return groups;
  absl::Status malformed =
      Malformed(extended->line, "'extAdminGroup' needs 'bitPositions', an array of whole numbers");
  const Element* bits = extended->Find("bitPositions");
  if (bits == nullptr || !bits->is_array()) return malformed;
  for (const Element& item : bits->children) {
    const std::optional<uint64_t> bit = ParseWhole(item.text);
    if (!bit) return malformed;
    groups.insert(*bit);
  }
  return groups;
}

// `tags` holds the text that the attributes refer to.
absl::Status AppendTeAttributes(const Element& te, const ReadOptions& options,
                                std::deque<std::string>& tags, std::vector<Attribute>& attributes) {
  if (!te.is_object()) return Malformed(te.line, "'edge-attributes' must be an object");
  attributes.push_back({"delay (us)", te.TextOf("delay")});
  attributes.push_back({"bandwidth (B/s)", te.TextOf("max-link-bandwidth")});
  for (const Element& member : te.children) {
    const bool wanted = !options.cost.empty() && Fold(member.key) == Fold(options.cost);
    if (member.key != "delay" && (wanted || member.key == "te-metric")) {
      attributes.push_back({member.key, member.text});
    }
  }
  PK_ASSIGN_OR_RETURN(const std::set<uint64_t> groups, AdminGroups(te));
  for (const uint64_t group : groups) {
    attributes.push_back({"tags", tags.emplace_back(Cat("admin-group-", group))});
  }
  if (const Element* srlgs = te.Find("srlgs")) {
    if (!srlgs->is_array()) return Malformed(srlgs->line, "'srlgs' must be an array");
    for (const Element& srlg : srlgs->children) {
      const std::string_view name = srlg.is_scalar() ? srlg.text : srlg.TextOf("srlg");
      if (name.empty()) return Malformed(srlg.line, "an item of 'srlgs' has no 'srlg'");
      attributes.push_back({"srlgs", name});
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadFrrDatabase(const Element& ted, GraphBuilder& builder) {
  builder.SetFormat("frr", "FRRouting TE database");
  builder.SetDefaultDirected(true);
  PK_ASSIGN_OR_RETURN(const auto vertices, FrrList(ted, "vertices"));
  PK_ASSIGN_OR_RETURN(const auto edges, FrrList(ted, "edges"));
  if (vertices.empty()) {
    return Malformed(ted.line, "the TE database has no vertices; is 'mpls-te on' configured?");
  }
  VertexIds ids;
  for (const Element& vertex : vertices) PK_RETURN_IF_ERROR(ReadFrrVertex(vertex, ids, builder));

  std::vector<size_t> dangling;
  for (const Element& edge : edges) {
    PK_ASSIGN_OR_RETURN(const bool deleted, IsDeleted(edge));
    if (deleted) continue;
    const auto source = ids.find(std::string(edge.TextOf("local-vertex-id")));
    const auto target = ids.find(std::string(edge.TextOf("remote-vertex-id")));
    if (source == ids.end() || target == ids.end()) {
      dangling.push_back(edge.line);
      continue;
    }
    std::deque<std::string> tags;
    std::vector<Attribute> attributes = {{"id", edge.TextOf("edge-id")},
                                         {"source", source->second},
                                         {"target", target->second},
                                         {"metric", edge.TextOf("metric")}};
    if (const Element* te = edge.Find("edge-attributes")) {
      PK_RETURN_IF_ERROR(AppendTeAttributes(*te, builder.options(), tags, attributes));
    }
    PK_RETURN_IF_ERROR(builder.AddLink(edge.line, attributes));
  }
  if (!dangling.empty()) {
    builder.Notice(Cat("left out ", Count(dangling.size(), "edge"),
                       " with an end that is not in the database, the first on line ",
                       dangling[0]));
  }
  return absl::OkStatus();
}

}  // namespace pathkeeper::formats
