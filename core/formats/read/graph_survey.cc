#include "pathkeeper/core/formats/read/graph_survey.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"

#include "pathkeeper/core/base/spelling.h"

namespace pathkeeper::formats {
namespace {

std::string Skeleton(std::string_view name) {
  if (name.ends_with(".0")) name.remove_suffix(1);
  if (name.ends_with('.')) name.remove_suffix(1);
  return PlainSpelling(name);
}

}  // namespace

size_t CountComponents(const GraphData& graph) {
  std::vector<NodeIndex> parents(graph.node_count());
  std::iota(parents.begin(), parents.end(), 0);
  const auto root = [&](NodeIndex node) {
    while (parents[node] != node) node = parents[node] = parents[parents[node]];
    return node;
  };
  size_t components = graph.node_count();
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    const NodeIndex a = root(link.source);
    const NodeIndex b = root(link.target);
    if (a == b) continue;
    parents[std::max(a, b)] = std::min(a, b);
    --components;
  }
  return components;
}

bool HasOppositeLinks(const GraphData& graph) {
  const auto key = [](NodeIndex from, NodeIndex to) { return (uint64_t{from} << 32) | to; };
  absl::flat_hash_set<uint64_t> seen;
  for (size_t i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    if (link.source == link.target) continue;
    if (seen.contains(key(link.target, link.source))) return true;
    seen.insert(key(link.source, link.target));
  }
  return false;
}

std::optional<std::pair<std::string_view, std::string_view>> FindLookAlikeNodes(
    const GraphData& graph) {
  // An id that is its own skeleton is found in the graph, so only the others need a table.
  NameTable skeletons;
  std::vector<std::string_view> owners;
  for (size_t i = 0; i < graph.node_count(); ++i) {
    const std::string_view id = graph.node_id(i);
    const std::string skeleton = Skeleton(id);
    if (skeleton == id) continue;
    if (const auto twin = graph.FindNode(skeleton)) return std::pair(graph.node_id(*twin), id);
    const uint32_t number = skeletons.Intern(skeleton);
    if (number < owners.size()) return std::pair(owners[number], id);
    owners.push_back(id);
  }
  return std::nullopt;
}

}  // namespace pathkeeper::formats
