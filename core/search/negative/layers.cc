#include "pathkeeper/core/search/negative/layers.h"

#include <cstddef>
#include <utility>

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"

namespace pathkeeper {
namespace {

class LayerFinder {
 public:
  LayerFinder(const GraphView& graph, const Reach& reach, Budget& budget)
      : graph_(graph), reach_(reach), budget_(budget), arcs_into_(graph.node_count()) {
    layers_.root = reach.root;
    layers_.members.reserve(reach.nodes.size());
    layers_.index_of.assign(graph.node_count(), kNoNode);
    layers_.component_of.resize(graph.node_count());
    layers_.two_way.resize(graph.link_count());
  }

  absl::StatusOr<std::optional<Layers>> Run() {
    for (const NodeIndex node : reach_.nodes) {
      if (layers_.index_of[node] == kNoNode) PK_RETURN_IF_ERROR(AddComponent(node));
    }
    if (!balanced_) return std::nullopt;
    PK_RETURN_IF_ERROR(Sort());
    if (layers_.order.size() < layers_.components.size()) return std::nullopt;
    return std::move(layers_);
  }

 private:
  void AddMember(const Layers::Member& member) {
    layers_.index_of[member.node] = static_cast<uint32_t>(layers_.members.size());
    layers_.component_of[member.node] = static_cast<uint32_t>(layers_.components.size());
    layers_.members.push_back(member);
  }

  // A breadth-first search over the two-way links.
  absl::Status AddComponent(NodeIndex start) {
    Layers::Component component{.first = static_cast<uint32_t>(layers_.members.size())};
    AddMember({.node = start});
    for (uint32_t index = component.first; index < layers_.members.size(); ++index) {
      const Layers::Member member = layers_.members[index];
      if (!budget_.Spend(1 + graph_.Out(member.node).size())) return budget_.status();
      ++component.size;
      for (const Arc& arc : graph_.Out(member.node)) {
        if (!MayTake(graph_, reach_.root, member.node, arc) || layers_.IsTwoWay(arc)) continue;
        if (arc.neighbor == member.node) {
          if (arc.weight < 0) return NegativeCycleError(graph_, {arc.id});
          continue;
        }
        const Weight back = WayBack(graph_, member.node, arc);
        if (back == kInfinity) {
          ++arcs_into_[arc.neighbor];
          continue;
        }
        layers_.two_way[LinkOf(arc.id)] = 1;
        const Weight skew = member.skew + back - arc.weight;
        if (layers_.index_of[arc.neighbor] == kNoNode) {
          AddMember({arc.neighbor, index, arc.id, arc.weight, back, skew});
        } else {
          component.is_tree = layers_.all_trees = false;
          balanced_ &= layers_.members[layers_.index_of[arc.neighbor]].skew == skew;
        }
      }
    }
    layers_.components.push_back(component);
    return absl::OkStatus();
  }

  // Kahn's topological sort, which leaves out the components on or behind a cycle.
  absl::Status Sort() {
    LargeVector<uint32_t> waiting(layers_.components.size());
    for (const NodeIndex node : reach_.nodes) {
      waiting[layers_.component_of[node]] += arcs_into_[node];
    }
    if (waiting.front() == 0) layers_.order.push_back(0);
    for (size_t next = 0; next < layers_.order.size(); ++next) {
      for (const Layers::Member& member : layers_.MembersOf(layers_.order[next])) {
        if (!budget_.Spend(1 + graph_.Out(member.node).size())) return budget_.status();
        for (const Arc& arc : graph_.Out(member.node)) {
          if (!layers_.LeadsOn(graph_, member.node, arc)) continue;
          const uint32_t component = layers_.component_of[arc.neighbor];
          if (--waiting[component] == 0) layers_.order.push_back(component);
        }
      }
    }
    return absl::OkStatus();
  }

  const GraphView& graph_;
  const Reach& reach_;
  Budget& budget_;
  Layers layers_;
  LargeVector<uint32_t> arcs_into_;  // By node: the one-way ones.
  bool balanced_ = true;
};

}  // namespace

absl::StatusOr<std::optional<Layers>> FindLayers(const GraphView& graph, const Reach& reach,
                                                 Budget& budget) {
  return LayerFinder(graph, reach, budget).Run();
}

}  // namespace pathkeeper
