#include "pathkeeper/core/routing/backups.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/routing/alternates.h"
#include "pathkeeper/core/routing/non_negative.h"
#include "pathkeeper/core/search/copy_graph.h"
#include "pathkeeper/core/search/fast_search.h"

namespace pathkeeper {
namespace {

class BackupSearch {
 public:
  BackupSearch(const NonNegative& weights, NodeIndex root, const BackupOptions& options,
               Budget& budget)
      : weights_(weights),
        root_(root),
        options_(options),
        budget_(budget),
        intact_{weights.view(), before_, options.pseudonodes} {}

  absl::StatusOr<std::vector<Backup>> Run();

 private:
  absl::Status Hold(size_t bytes);
  std::vector<Arc> ProtectedArcs() const;
  absl::Status ListDestinations(LinkIndex link, std::vector<Backup>& backups);
  void Steer(const ShortestPathTree& after, Repair& repair) const;
  absl::Status FindRepairs(const GraphView& broken, std::span<Backup> backups);

  const NonNegative& weights_;
  const NodeIndex root_;
  const BackupOptions& options_;
  Budget& budget_;
  size_t held_ = 0;
  ShortestPathTree before_;
  ShortestPathTree to_root_;
  const TreeInGraph intact_;
  NextHops hops_before_;
};

absl::Status BackupSearch::Hold(size_t bytes) {
  held_ += bytes;
  if (held_ > options_.max_bytes) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the backup routes would pass the limit of ", options_.max_bytes,
                     " bytes; ask for one link at a time, or exclude part of the graph"));
  }
  return budget_.Spend(bytes / 8) && budget_.Reserve(bytes) ? absl::OkStatus() : budget_.status();
}

// In the order of their links.
std::vector<Arc> BackupSearch::ProtectedArcs() const {
  std::vector<Arc> arcs;
  for (const Arc& arc : intact_.graph.Out(root_)) {
    const bool wanted = options_.link == kNoLink || options_.link == LinkOf(arc.id);
    if (wanted && arc.open() && arc.neighbor != root_) arcs.push_back(arc);
  }
  std::sort(arcs.begin(), arcs.end(), [](const Arc& a, const Arc& b) { return a.id < b.id; });
  return arcs;
}

absl::Status BackupSearch::ListDestinations(LinkIndex link, std::vector<Backup>& backups) {
  if (!budget_.Spend(intact_.graph.node_count())) return budget_.status();
  for (NodeIndex node = 0; node < intact_.graph.node_count(); ++node) {
    if (node == root_ || !before_.Reaches(node) || intact_.IsLan(node)) continue;
    const std::span<const NextHop> hops = hops_before_.Of(node);
    const bool affected = std::all_of(hops.begin(), hops.end(),
                                      [&](const NextHop& hop) { return LinkOf(hop.arc) == link; });
    if (!affected && !options_.include_unaffected) continue;
    PK_RETURN_IF_ERROR(Hold(sizeof(Backup)));
    backups.push_back({.link = link,
                       .destination = node,
                       .weight_before = before_.distance[node] + weights_.Offset(root_, node),
                       .affected = affected});
  }
  return absl::OkStatus();
}

// A stretch of the path can be left to the old routes if going by way of the root was strictly
// worse, for they then avoid the failed link and cost what the stretch does. Any part of such a
// stretch is one too, so taking the longest each time gives the fewest segments.
void BackupSearch::Steer(const ShortestPathTree& after, Repair& repair) const {
  const GraphView& graph = intact_.graph;
  const std::vector<ArcId>& arcs = repair.path.arcs;
  // Position i is the node that the first i arcs lead to.
  const auto node_at = [&](size_t position) { return graph.head(arcs[position - 1]); };
  const auto next_router = [&](size_t position) {
    while (intact_.IsLan(node_at(++position))) continue;
    return position;
  };
  const auto is_safe = [&](NodeIndex from, NodeIndex to) {
    return !graph.relays(root_) || to_root_.distance[from] + before_.distance[to] >
                                       after.distance[to] - after.distance[from];
  };

  size_t here = next_router(0);
  repair.first_hop = {node_at(here), LinkOf(arcs.front())};
  while (here < arcs.size() && !is_safe(node_at(here), node_at(arcs.size()))) {
    size_t reach = here;
    while (is_safe(node_at(here), node_at(next_router(reach)))) reach = next_router(reach);
    Segment& segment = repair.segments.emplace_back();
    if (reach == here) {
      reach = next_router(here);
      segment.arcs.assign(arcs.data() + here, arcs.data() + reach);
    }
    segment.node = node_at(reach);
    here = reach;
  }
}

absl::Status BackupSearch::FindRepairs(const GraphView& broken, std::span<Backup> backups) {
  ShortestPathTree after;
  PK_RETURN_IF_ERROR(GrowTree(broken, root_, budget_, after));
  NextHops hops;
  PK_RETURN_IF_ERROR(hops.Compute({broken, after, options_.pseudonodes}, budget_));
  for (Backup& backup : backups) {
    if (!after.Reaches(backup.destination)) continue;
    Repair& repair = backup.repair.emplace();
    repair.path = *TreePath(broken, after, backup.destination);
    repair.path.weight += weights_.Offset(root_, backup.destination);
    for (const NextHop& hop : hops.Of(backup.destination)) {
      repair.next_hops.push_back({hop.router, LinkOf(hop.arc)});
    }
    std::sort(repair.next_hops.begin(), repair.next_hops.end());
    Steer(after, repair);
    PK_RETURN_IF_ERROR(Hold(repair.path.arcs.capacity() * sizeof(ArcId) +
                            repair.next_hops.size() * sizeof(Neighbor) +
                            repair.segments.size() * sizeof(Segment)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<Backup>> BackupSearch::Run() {
  const GraphView& graph = intact_.graph;
  PK_RETURN_IF_ERROR(GrowTree(graph, root_, budget_, before_));
  PK_RETURN_IF_ERROR(GrowTree(graph.Reversed(), root_, budget_, to_root_));
  PK_RETURN_IF_ERROR(hops_before_.Compute(intact_, budget_));

  std::vector<Backup> backups;
  PK_ASSIGN_OR_RETURN(Digraph broken, CopyGraph(graph, budget_));
  for (const Arc& arc : ProtectedArcs()) {
    const size_t first = backups.size();
    PK_RETURN_IF_ERROR(ListDestinations(LinkOf(arc.id), backups));
    if (backups.size() == first) continue;
    // The link's other arc leads into the root, so no path from there has it.
    broken.SetWeight(arc.id, kInfinity);
    PK_RETURN_IF_ERROR(FindRepairs(broken.view(), std::span(backups).subspan(first)));
    broken.SetWeight(arc.id, arc.weight);
  }
  if (backups.empty()) return backups;
  const auto hold = [&](size_t bytes) { return Hold(bytes); };
  PK_RETURN_IF_ERROR(FindAlternates(weights_, intact_, hops_before_, hold, budget_, backups));
  return backups;
}

bool Touches(const GraphView& graph, LinkIndex link, NodeIndex node) {
  return link < graph.link_count() &&
         (graph.tail(ForwardArc(link)) == node || graph.head(ForwardArc(link)) == node);
}

}  // namespace

absl::StatusOr<std::vector<Backup>> FindBackups(const GraphView& graph, NodeIndex root,
                                                const BackupOptions& options, Budget& budget) {
  if (options.link != kNoLink && !Touches(graph, options.link, root)) {
    return absl::InvalidArgumentError(
        "the link does not touch the root; name one of the root's own links");
  }
  PK_ASSIGN_OR_RETURN(const NonNegative weights,
                      NonNegative::Of(graph, root, options.cache, budget));
  return BackupSearch(weights, root, options, budget).Run();
}

}  // namespace pathkeeper
