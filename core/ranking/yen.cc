#include "pathkeeper/core/ranking/yen.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "pathkeeper/core/ranking/candidates.h"

namespace pathkeeper {
namespace {

// The listed paths, with common prefixes merged. Vertex 0 is the source.
class PrefixTree {
 public:
  explicit PrefixTree(NodeIndex source) : vertices_{{.hop = {source, kNoArc, 0}}} {}

  size_t MemoryUsage() const { return BytesOf(vertices_); }

  size_t AddChild(size_t parent, const Hop& hop) {
    vertices_.push_back({.hop = hop, .parent = parent, .sibling = vertices_[parent].child});
    return vertices_[parent].child = vertices_.size() - 1;
  }

  std::vector<Hop> HopsTo(size_t vertex) const {
    std::vector<Hop> hops;
    for (; vertex != kNone; vertex = vertices_[vertex].parent)
      hops.push_back(vertices_[vertex].hop);
    std::reverse(hops.begin(), hops.end());
    return hops;
  }

  std::vector<ArcId> ArcsFrom(size_t vertex) const {
    std::vector<ArcId> arcs;
    for (size_t child = vertices_[vertex].child; child != kNone; child = vertices_[child].sibling) {
      arcs.push_back(vertices_[child].hop.arc);
    }
    return arcs;
  }

 private:
  static constexpr size_t kNone = std::numeric_limits<size_t>::max();

  struct Vertex {
    Hop hop;
    size_t parent = kNone;
    size_t child = kNone;
    size_t sibling = kNone;
  };

  std::vector<Vertex> vertices_;
};

struct YenCandidate {
  Weight weight() const { return hops.back().weight; }
  size_t MemoryUsage() const { return BytesOf(hops); }

  size_t fork;            // Where it leaves the prefix tree,
  std::vector<Hop> hops;  // and how it goes on.
};

}  // namespace

void ListByYenWith(Listing& listing, SubproblemSolver solve) {
  PrefixTree tree(listing.source());
  Candidates<YenCandidate> candidates(listing);
  const auto offer_best_from = [&](size_t vertex, std::span<const Hop> prefix) {
    YenCandidate candidate{.fork = vertex};
    if (!solve({prefix, tree.ArcsFrom(vertex)}, candidate.hops)) return false;
    if (!candidate.hops.empty()) candidates.Offer(std::move(candidate));
    return listing.Hold(tree.MemoryUsage() + candidates.MemoryUsage());
  };

  if (!offer_best_from(0, tree.HopsTo(0))) return;
  Path path;
  while (!candidates.empty()) {
    const YenCandidate best = candidates.TakeLightest();
    std::vector<Hop> hops = tree.HopsTo(best.fork);
    const size_t shared = hops.size();
    hops.insert(hops.end(), best.hops.begin(), best.hops.end());
    if (!listing.Add(ToPath(hops, path))) return;
    size_t vertex = best.fork;
    for (size_t next = shared; next < hops.size(); ++next) {
      const size_t child = tree.AddChild(vertex, hops[next]);
      if (!offer_best_from(vertex, std::span(hops).first(next))) return;
      vertex = child;
    }
  }
}

void ListByYen(Listing& listing) {
  SubgraphSearch search;
  ListByYenWith(listing, [&](const Subproblem& subproblem, std::vector<Hop>& hops) {
    return search.Solve(listing, subproblem, hops);
  });
}

}  // namespace pathkeeper
