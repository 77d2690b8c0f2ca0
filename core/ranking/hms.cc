#include "pathkeeper/core/ranking/hms.h"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "pathkeeper/core/ranking/candidates.h"
#include "pathkeeper/core/ranking/stretch.h"

namespace pathkeeper {
namespace {

// A fork of the prefix tree is held as a stretch of one node with banned arcs; other stretches have
// none.
class Hms {
 public:
  explicit Hms(Listing& listing) : listing_(listing), trees_(listing), candidates_(listing) {}

  void Run() {
    const SharedHops first = ListFirstPath(listing_, search_);
    if (first == nullptr || !OfferByTrees(RestOf(first, 0))) return;
    Path path;
    while (!candidates_.empty() && listing_.Hold(candidates_.MemoryUsage())) {
      Deviation best = candidates_.TakeLightest();
      if (!listing_.Add(ToPath(best.hops, path))) return;
      const Stretch& old = best.from;
      const uint32_t fork = best.fork;
      std::vector<ArcId> banned = old.banned;
      banned.push_back(best.hops[fork + 1].arc);
      const auto listed = std::make_shared<const std::vector<Hop>>(std::move(best.hops));
      if (!OfferByTrees({old.path, old.begin, fork}) ||
          !OfferBySearches({old.path, fork, fork + 1, std::move(banned)}) ||
          !OfferByTrees({old.path, fork + 1, old.end}) || !OfferByTrees(RestOf(listed, fork + 1))) {
        return;
      }
    }
  }

 private:
  // A path that leaves the stretch at some position must cross from the nodes whose exits are up to
  // there to the others, so the lightest bridge that does is a lower bound. The bound is met unless
  // the way on from that bridge runs back into the prefix.
  bool OfferByTrees(const Stretch& stretch) {
    const std::optional<StretchTrees::Bridge> best =
        trees_.FindLightest(stretch, candidates_.cutoff(), [&](const StretchTrees::Bridge& bridge) {
          return trees_.exit(bridge.head) > trees_.exit(bridge.tail);
        });
    if (!best.has_value()) return listing_.status().ok();
    if (!trees_.Rejoins(*best)) return OfferBySearches(stretch);
    candidates_.Offer(trees_.Cross(*best, /*retrace=*/false));
    return true;
  }

  bool OfferBySearches(const Stretch& stretch) {
    std::optional<Deviation> best;
    for (uint32_t fork = stretch.begin; fork < stretch.end; ++fork) {
      const std::span<const Hop> prefix = stretch.PrefixTo(fork);
      std::vector<ArcId> banned = stretch.banned;
      banned.push_back((*stretch.path)[fork + 1].arc);
      std::vector<Hop> hops(prefix.begin(), prefix.end());
      if (!search_.Solve(listing_, {prefix, banned}, hops)) return false;
      if (hops.size() > prefix.size() && (!best || hops.back().weight < best->weight())) {
        best = {stretch, fork, std::move(hops)};
      }
    }
    if (best.has_value()) candidates_.Offer(*std::move(best));
    return true;
  }

  Listing& listing_;
  SubgraphSearch search_;
  StretchTrees trees_;
  Candidates<Deviation> candidates_;
};

}  // namespace

void ListByHms(Listing& listing) { Hms(listing).Run(); }

}  // namespace pathkeeper
