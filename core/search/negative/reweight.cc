#include "pathkeeper/core/search/negative/reweight.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "absl/strings/cord.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/fast_search.h"
#include "pathkeeper/core/search/negative/bellman_ford.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

constexpr const char* kTwoWayKey = "pathkeeper/negative-two-way";
constexpr size_t kMostLinksNamed = 20;

struct CachedReweighting {
  std::optional<Reweighted> value;
};

absl::StatusOr<bool> HasLopsidedLink(const GraphView& graph, Budget& budget) {
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!budget.Spend(1 + graph.Out(node).size())) return budget.status();
    for (const Arc& arc : graph.Out(node)) {
      if (IsLopsided(graph, node, arc)) return true;
    }
  }
  return false;
}

absl::StatusOr<CachedReweighting> ComputeForAll(const GraphView& graph, Budget& budget) {
  PK_ASSIGN_OR_RETURN(const bool lopsided, HasLopsidedLink(graph, budget));
  if (lopsided) return CachedReweighting{};
  absl::StatusOr<SharedArray<Weight>> potential = BellmanFordPotentials(graph, budget);
  if (NegativeCycleOf(potential.status()).has_value()) return CachedReweighting{};
  PK_RETURN_IF_ERROR(potential.status());
  Reweighted result{.potential = *std::move(potential)};
  const auto reduce = [&](NodeIndex tail, const Arc& arc) {
    return arc.weight + result.potential[tail] - result.potential[arc.neighbor];
  };
  PK_ASSIGN_OR_RETURN(result.graph, CopyGraph(graph, reduce, budget));
  return CachedReweighting{std::move(result)};
}

}  // namespace

absl::StatusOr<Reweighted> Reweight(const GraphView& graph, NodeIndex source, DerivedCache* cache,
                                    Budget& budget) {
  if (cache != nullptr) {
    PK_ASSIGN_OR_RETURN(std::optional<Reweighted> shared, ReweightAll(graph, *cache, budget));
    if (shared.has_value()) return *std::move(shared);
  }
  PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, source, budget));
  if (!reach.negative_links.empty()) {
    return NegativeTwoWayError(
        "this query has no exact answer while the source reaches a negative two-way link; make "
        "the link one-way, or ask for a path, a tree or a matrix",
        reach.negative_links);
  }
  PK_ASSIGN_OR_RETURN(ShortestPathTree tree, BellmanFordTree(graph, source, budget));
  Reweighted result{.potential = std::move(tree.distance)};
  for (Weight& potential : result.potential.MutableAll()) {
    if (potential == kInfinity) potential = 0;
  }
  const auto reduce = [&](NodeIndex tail, const Arc& arc) {
    if (reach.contains[tail] == 0 || !graph.MayLeave(tail, source)) return kInfinity;
    const Weight reduced = arc.weight + result.potential[tail] - result.potential[arc.neighbor];
    result.lost_way_back |= reduced < 0;
    return reduced < 0 ? kInfinity : reduced;
  };
  PK_ASSIGN_OR_RETURN(result.graph, CopyGraph(graph, reduce, budget));
  return result;
}

absl::StatusOr<std::optional<Reweighted>> ReweightAll(const GraphView& graph, DerivedCache& cache,
                                                      Budget& budget) {
  const auto derive = [&] {
    return ComputeForAll(graph.reversed() ? graph.Reversed() : graph, budget);
  };
  PK_ASSIGN_OR_RETURN(const auto kept, cache.FindOrDerive<CachedReweighting>(derive, budget));
  return kept->value;
}

absl::Status GrowReweightedTree(const GraphView& graph, const Reweighted& reweighted,
                                NodeIndex root, Budget& budget, ShortestPathTree& tree) {
  PK_RETURN_IF_ERROR(GrowTree(ViewLike(graph, reweighted.graph), root, budget, tree));
  const std::span<Weight> distance = tree.distance.MutableAll();
  for (NodeIndex node = 0; node < distance.size(); ++node) {
    if (distance[node] == kInfinity) continue;
    distance[node] = graph.reversed() ? reweighted.TrueWeight(distance[node], node, root)
                                      : reweighted.TrueWeight(distance[node], root, node);
  }
  return absl::OkStatus();
}

absl::Status NegativeTwoWayError(std::string_view message, std::span<const LinkIndex> links) {
  absl::Status status = LinkError(absl::StatusCode::kFailedPrecondition, message,
                                  links.first(std::min(links.size(), kMostLinksNamed)));
  status.SetPayload(kTwoWayKey, absl::Cord());
  return status;
}

bool IsNegativeTwoWayError(const absl::Status& status) {
  return status.GetPayload(kTwoWayKey).has_value();
}

absl::Status RefuseNegativeTwoWayLinks(const GraphView& graph, NodeIndex root,
                                       std::string_view message, Budget& budget) {
  if (!graph.has_negative_arcs()) return absl::OkStatus();
  PK_ASSIGN_OR_RETURN(const Reach reach, FindReach(graph, root, budget));
  if (reach.negative_links.empty()) return absl::OkStatus();
  return NegativeTwoWayError(message, reach.negative_links);
}

}  // namespace pathkeeper
