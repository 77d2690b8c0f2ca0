#include "pathkeeper/core/search/negative/cam_min.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/t_join.h"
#include "pathkeeper/core/search/reservation.h"

namespace pathkeeper {
namespace {

class LayeredPaths : public SimplePaths {
 public:
  LayeredPaths(const GraphView& graph, Layers layers, Budget& budget)
      : graph_(graph),
        layers_(std::move(layers)),
        budget_(budget),
        memory_(budget),
        labels_(layers_.members.size()) {
    ends_ = ShortestPathTree(layers_.root, graph.node_count());
    labels_.front().Offer({0, kNoArc});
  }

  absl::Status Run(NodeIndex target) {
    bool past_target = false;
    for (const uint32_t component : layers_.order) {
      const bool has_target = target != kNoNode && layers_.component_of[target] == component;
      if (layers_.components[component].is_tree) {
        SolveTree(component);
      } else {
        // Past the target only negative cycles matter, and asking for any one node finds them.
        const NodeIndex only = has_target ? PlaceOf(target) : past_target ? 0 : kNoNode;
        PK_RETURN_IF_ERROR(SolveMesh(component, only, /*last_arcs=*/target == kNoNode));
      }
      past_target |= has_target;
      PK_RETURN_IF_ERROR(Leave(component));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::vector<ArcId>> ArcsTo(NodeIndex node) const override {
    std::vector<ArcId> arcs;  // Backwards.
    while (node != layers_.root) {
      if (!budget_.Spend(4)) return budget_.status();
      const uint32_t component = layers_.component_of[node];
      if (!layers_.components[component].is_tree) {
        const Mesh& mesh = meshes_.at(component);
        PK_ASSIGN_OR_RETURN(const auto inside, mesh.paths.ArcsTo(PlaceOf(node), budget_));
        for (const ArcId arc : std::views::reverse(inside)) {
          arcs.push_back(mesh.RealArc(arc));
          node = graph_.tail(arcs.back());
        }
        if (node == layers_.root) break;
        arcs.push_back(labels_[layers_.index_of[node]].best.arc);
      } else {
        const ArcId way_back = arcs.empty() ? kNoArc : Opposite(arcs.back());
        arcs.push_back(labels_[layers_.index_of[node]].Avoiding(way_back).arc);
      }
      node = graph_.tail(arcs.back());
    }
    std::reverse(arcs.begin(), arcs.end());
    return arcs;
  }

 private:
  struct Label {
    Weight weight = kInfinity;
    ArcId arc = kNoArc;
  };

  // The two lightest ways into a node over different last arcs. A path that goes on over a link
  // takes the lighter one, unless that came over the same link. In a component with cycles they
  // are only the ways in from outside.
  struct Labels {
    void Offer(Label label) {
      if (label.weight < best.weight) std::swap(label, best);
      if (label.weight < second.weight) second = label;
    }
    const Label& Avoiding(ArcId arc) const {
      return arc != kNoArc && best.arc == arc ? second : best;
    }

    Label best;
    Label second;
  };

  // A component with cycles, whose nodes and links are numbered from 0.
  struct Mesh {
    ArcId RealArc(ArcId arc) const { return forward_arcs[LinkOf(arc)] ^ (arc & 1); }

    std::vector<ArcId> forward_arcs;
    JoinPaths paths;
  };

  NodeIndex PlaceOf(NodeIndex node) const {
    return layers_.index_of[node] - layers_.components[layers_.component_of[node]].first;
  }

  void Settle(NodeIndex node, Label label) {
    ends_.distance.Mutable(node) = label.weight;
    ends_.parent.Mutable(node) = label.arc;
  }

  void SolveTree(uint32_t component) {
    const uint32_t first = layers_.components[component].first;
    const uint32_t end = first + layers_.components[component].size;
    const auto extend = [&](uint32_t from, uint32_t to, ArcId arc, Weight weight) {
      const Weight before = labels_[from].Avoiding(Opposite(arc)).weight;
      if (before != kInfinity) labels_[to].Offer({before + weight, arc});
    };
    for (uint32_t index = end - 1; index > first; --index) {
      const Layers::Member& member = layers_.members[index];
      extend(index, member.above, Opposite(member.down), member.up_weight);
    }
    for (uint32_t index = first; index < end; ++index) {
      const Layers::Member& member = layers_.members[index];
      if (index > first) extend(member.above, index, member.down, member.down_weight);
      Settle(member.node, labels_[index].best);
    }
  }

  // Works on the symmetric weights, by which a path of weight w to a node weighs 2 w + its skew.
  absl::Status SolveMesh(uint32_t component, NodeIndex only, bool last_arcs) {
    const std::span<const Layers::Member> members = layers_.MembersOf(component);
    const Labels* const labels = &labels_[layers_.components[component].first];
    Mesh& mesh = meshes_[component];
    JoinProblem problem{.only = only};
    for (NodeIndex place = 0; place < members.size(); ++place) {
      if (!budget_.Spend(1 + graph_.Out(members[place].node).size())) return budget_.status();
      const Weight skew = members[place].skew;
      const Weight entry = labels[place].best.weight;
      problem.entry_weights.push_back(entry == kInfinity ? kInfinity : 2 * entry + skew);
      for (const Arc& arc : graph_.Out(members[place].node)) {
        if (!layers_.IsTwoWay(arc) || IsBackward(arc.id)) continue;
        const NodeIndex other = PlaceOf(arc.neighbor);
        problem.links.push_back({place, other, 2 * arc.weight + members[other].skew - skew});
        mesh.forward_arcs.push_back(arc.id);
      }
    }
    absl::Status solved = mesh.paths.Solve(std::move(problem), budget_, memory_);
    if (std::optional<std::vector<ArcId>> cycle = NegativeCycleOf(solved)) {
      for (ArcId& arc : *cycle) arc = mesh.RealArc(arc);
      return NegativeCycleError(graph_, *std::move(cycle));
    }
    PK_RETURN_IF_ERROR(solved);

    for (NodeIndex place = 0; place < members.size(); ++place) {
      Label label{.weight = (mesh.paths.distance(place) - members[place].skew) / 2};
      if (last_arcs) {
        PK_ASSIGN_OR_RETURN(const ArcId last, mesh.paths.LastArc(place, budget_));
        label.arc = last == kNoArc ? labels[place].best.arc : mesh.RealArc(last);
      }
      Settle(members[place].node, label);
    }
    return absl::OkStatus();
  }

  // Offers the component's distances to those that its one-way links enter.
  absl::Status Leave(uint32_t component) {
    for (const Layers::Member& member : layers_.MembersOf(component)) {
      if (!budget_.Spend(4 + graph_.Out(member.node).size())) return budget_.status();
      for (const Arc& arc : graph_.Out(member.node)) {
        if (!layers_.LeadsOn(graph_, member.node, arc)) continue;
        const Weight weight = ends_.distance[member.node] + arc.weight;
        labels_[layers_.index_of[arc.neighbor]].Offer({weight, arc.id});
      }
    }
    return absl::OkStatus();
  }

  const GraphView& graph_;
  const Layers layers_;
  Budget& budget_;
  Reservation memory_;
  LargeVector<Labels> labels_;                  // Like layers_.members.
  absl::flat_hash_map<uint32_t, Mesh> meshes_;  // By component.
};

}  // namespace

absl::StatusOr<std::unique_ptr<SimplePaths>> CamMin(const GraphView& graph, Layers layers,
                                                    NodeIndex target, Budget& budget) {
  auto paths = std::make_unique<LayeredPaths>(graph, std::move(layers), budget);
  PK_RETURN_IF_ERROR(paths->Run(target));
  return paths;
}

}  // namespace pathkeeper
