#include "pathkeeper/core/draw/scene.h"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper::formats {
namespace {

using StrandsById = absl::flat_hash_map<std::string, size_t>;

StrandsById AddStrands(const GraphData& graph, Scene& scene) {
  StrandsById by_id;
  std::map<std::pair<NodeIndex, NodeIndex>, std::vector<size_t>> by_ends;
  for (LinkIndex i = 0; i < graph.link_count(); ++i) {
    const GraphData::LinkCore link = graph.link_core(i);
    std::vector<size_t>& bundle = by_ends[std::minmax(link.source, link.target)];
    const auto twin = std::find_if(bundle.rbegin(), bundle.rend(), [&](size_t index) {
      const Strand& other = scene.strands[index];
      return link.directed && other.one_way && other.up == link.up &&
             graph.link_core(other.link).source != link.source;
    });
    if (twin != bundle.rend()) {
      scene.strands[*twin].opposite = i;
      scene.strands[*twin].one_way = false;
      by_id.emplace(graph.LinkName(i), *twin);
      continue;
    }
    by_id.emplace(graph.LinkName(i), bundle.emplace_back(scene.strands.size()));
    scene.strands.push_back({.link = i, .up = link.up, .one_way = link.directed});
    ++scene.degrees[link.source];
    ++scene.degrees[link.target];
  }
  for (const auto& [ends, bundle] : by_ends) {
    const double middle =
        ends.first == ends.second ? 0 : static_cast<double>(bundle.size() - 1) / 2;
    for (size_t i = 0; i < bundle.size(); ++i) {
      Strand& strand = scene.strands[bundle[i]];
      const double side = graph.link_core(strand.link).source == ends.first ? 1 : -1;
      strand.alone = bundle.size() == 1;
      strand.bow = side * (static_cast<double>(i) - middle);
    }
  }
  return by_id;
}

absl::StatusOr<NodeIndex> FindMarkedNode(const GraphData& graph, const std::string& id) {
  if (id.empty()) return kNoNode;
  if (const std::optional<NodeIndex> node = graph.FindNode(id)) return *node;
  return absl::NotFoundError("the graph has no node " + Quote(id));
}

absl::StatusOr<Strand*> FindStrand(const StrandsById& by_id, const std::string& id, Scene& scene) {
  const auto found = by_id.find(id);
  if (found == by_id.end()) return absl::NotFoundError("the graph has no link " + Quote(id));
  return &scene.strands[found->second];
}

}  // namespace

absl::StatusOr<Scene> MakeScene(const GraphData& graph, const DrawOptions& options) {
  Scene scene;
  scene.degrees.resize(graph.node_count());
  scene.widest_lanes.resize(graph.node_count());
  PK_ASSIGN_OR_RETURN(scene.source, FindMarkedNode(graph, options.source));
  PK_ASSIGN_OR_RETURN(scene.target, FindMarkedNode(graph, options.target));
  const StrandsById by_id = AddStrands(graph, scene);
  for (const std::string& id : options.tree_links) {
    PK_ASSIGN_OR_RETURN(Strand* const strand, FindStrand(by_id, id, scene));
    strand->in_tree = true;
  }
  for (size_t i = 0; i < options.paths.size(); ++i) {
    const size_t lane = std::min(i, kColoredPaths);
    NodeIndex at = scene.source;
    for (const std::string& id : options.paths[i].links) {
      PK_ASSIGN_OR_RETURN(Strand* const strand, FindStrand(by_id, id, scene));
      const GraphData::LinkCore link = graph.link_core(strand->link);
      if (strand->lanes.empty()) strand->backwards = at == link.target;
      at = at == link.target ? link.source : link.target;
      if (strand->lanes.empty() || strand->lanes.back() != lane) strand->lanes.push_back(lane);
      for (const NodeIndex end : {link.source, link.target}) {
        scene.widest_lanes[end] = std::max(scene.widest_lanes[end], strand->lanes.size());
      }
    }
  }
  return scene;
}

}  // namespace pathkeeper::formats
