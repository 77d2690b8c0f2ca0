#include "pathkeeper/core/ranking/kim.h"

#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "pathkeeper/core/ranking/candidates.h"
#include "pathkeeper/core/ranking/stretch.h"
#include "pathkeeper/core/search/negative/negative_cycle.h"
#include "pathkeeper/core/search/negative/reach.h"

namespace pathkeeper {
namespace {

// The best deviation is over the lightest bridge that rejoins the path after leaving it. (The
// text's type I is the case of a bridge that is an arc of the first tree.)
//
// That rests on no node's entry lying before its exit, which can fail only where the path between
// the two weighs nothing either way. But then going back to the exit along the first tree is as
// light as the second tree's way, so such a node takes that instead.
void OfferSecondBest(const Stretch& stretch, StretchTrees& trees,
                     Candidates<Deviation>& candidates) {
  const std::optional<StretchTrees::Bridge> best =
      trees.FindLightest(stretch, candidates.cutoff(), [&](const StretchTrees::Bridge& bridge) {
        return trees.Rejoins(bridge) || trees.exit(bridge.head) > trees.exit(bridge.tail);
      });
  if (best.has_value()) candidates.Offer(trees.Cross(*best, /*retrace=*/!trees.Rejoins(*best)));
}

}  // namespace

absl::Status CheckKimApplies(const GraphView& graph) {
  for (NodeIndex node = 0; node < graph.node_count(); ++node) {
    if (!graph.relays(node)) continue;
    for (const Arc& arc : graph.Out(node)) {
      if (!arc.open() || arc.neighbor == node || !graph.relays(arc.neighbor)) continue;
      const Weight back = WayBack(graph, node, arc);
      if (back != kInfinity && IsSymmetric(graph, node, arc, back)) continue;
      return LinkError(absl::StatusCode::kFailedPrecondition,
                       "'kim' takes no one-way link, nor one whose two costs differ; use 'hms' or "
                       "'auto', which allow this link",
                       std::array{LinkOf(arc.id)});
    }
  }
  return absl::OkStatus();
}

void ListByKim(Listing& listing) {
  SubgraphSearch search;
  StretchTrees trees(listing);
  Candidates<Deviation> candidates(listing);
  const SharedHops first = ListFirstPath(listing, search);
  if (first == nullptr) return;
  OfferSecondBest(RestOf(first, 0), trees, candidates);
  Path path;
  while (!candidates.empty() && listing.Hold(candidates.MemoryUsage())) {
    Deviation best = candidates.TakeLightest();
    if (!listing.Add(ToPath(best.hops, path))) return;

    // The text's Pc, Pb and Pa: before the fork, from the fork on, and along the new path.
    Stretch before = best.from;
    before.end = best.fork;
    Stretch after = std::move(best.from);
    if (after.begin != best.fork) after.banned.clear();
    after.begin = best.fork;
    after.banned.push_back(best.hops[best.fork + 1].arc);
    const auto listed = std::make_shared<const std::vector<Hop>>(std::move(best.hops));
    OfferSecondBest(before, trees, candidates);
    OfferSecondBest(after, trees, candidates);
    OfferSecondBest(RestOf(listed, best.fork + 1), trees, candidates);
  }
}

}  // namespace pathkeeper
