#include "pathkeeper/core/routing/backups.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// Works out backups from their definitions, on the sets of all shortest paths.
class BackupJudge {
 public:
  BackupJudge(const GraphView& graph, NodeIndex root, std::span<const uint8_t> lans)
      : graph_(graph), root_(root), lans_(lans) {}

  std::vector<Path> Shortest(NodeIndex from, NodeIndex to, LinkIndex without = kNoLink) const {
    std::vector<Path> paths = AllSimplePaths(graph_, from, to);
    std::erase_if(paths, [&](const Path& path) { return UsesLink(path, without); });
    const Weight least = paths.empty() ? 0 : paths.front().weight;
    std::erase_if(paths, [&](const Path& path) { return path.weight > least; });
    return paths;
  }

  void CheckAlternates(const Backup& backup) const {
    std::set<std::tuple<Neighbor, Weight, bool, bool>> expected;
    std::vector<Path> primaries = Shortest(root_, backup.destination);
    std::erase_if(primaries, [&](const Path& path) { return !UsesLink(path, backup.link); });
    for (const auto& [neighbor, way] : Doorways()) {
      const std::vector<Path> theirs = Shortest(neighbor.node, backup.destination);
      if (primaries.empty() || neighbor.link == backup.link || theirs.empty()) continue;
      if (neighbor.node != backup.destination && !graph_.relays(neighbor.node)) continue;
      const NodeIndex across = graph_.head(primaries.front().arcs.front());
      const bool crosses_lan =
          lans_[across] != 0 && (graph_.head(way.arcs.front()) == across || Visit(theirs, across));
      if (Visit(theirs, root_) || crosses_lan) continue;
      const bool node_protecting =
          std::none_of(primaries.begin(), primaries.end(), [&](const Path& primary) {
            const NodeIndex router = FirstHop(primary).node;
            return router == neighbor.node || Visit(theirs, router);
          });
      const Weight their_toll = theirs.front().arcs.empty() ? 0 : graph_.toll(neighbor.node);
      expected.emplace(
          neighbor, way.weight + theirs.front().weight, node_protecting,
          theirs.front().weight - their_toll < primaries.front().weight - graph_.toll(root_));
    }
    decltype(expected) found;
    for (const Alternate& a : backup.alternates) {
      found.emplace(a.neighbor, a.weight, a.node_protecting, a.downstream);
    }
    ASSERT_EQ(found, expected);
  }

  void CheckRepair(const Backup& backup) const {
    const std::vector<Path> after = Shortest(root_, backup.destination, backup.link);
    ASSERT_EQ(backup.repair.has_value(), !after.empty());
    if (after.empty()) return;
    const Repair& repair = *backup.repair;
    ASSERT_NE(std::find(after.begin(), after.end(), repair.path), after.end());
    std::set<Neighbor> hops;
    for (const Path& path : after) hops.insert(FirstHop(path));
    ASSERT_EQ(repair.next_hops, std::vector(hops.begin(), hops.end()));
    ASSERT_EQ(repair.first_hop, FirstHop(repair.path));

    // Follows the packet, on every equal-cost branch.
    std::vector<Segment> segments = repair.segments;
    segments.push_back({backup.destination});
    NodeIndex node = repair.first_hop.node;
    Weight weight = Doorways().at(repair.first_hop).weight;
    for (const Segment& segment : segments) {
      std::vector<Path> branches = {{WeightIn(graph_, segment.arcs), segment.arcs}};
      if (segment.arcs.empty()) branches = Shortest(node, segment.node);
      ASSERT_FALSE(branches.empty() || lans_[segment.node] != 0 || Visit(branches, root_));
      for (const Path& branch : branches) {
        ASSERT_TRUE(IsSimplePath(graph_, node, segment.node, branch));
        ASSERT_FALSE(UsesLink(branch, backup.link));
      }
      weight += branches.front().weight;
      node = segment.node;
    }
    ASSERT_EQ(weight, repair.path.weight);
  }

 private:
  bool Visit(const std::vector<Path>& paths, NodeIndex node) const {
    return std::any_of(paths.begin(), paths.end(), [&](const Path& path) {
      return std::any_of(path.arcs.begin(), path.arcs.end(),
                         [&](ArcId arc) { return graph_.head(arc) == node; });
    });
  }

  Neighbor FirstHop(const Path& path) const {
    const auto last = std::find_if(path.arcs.begin(), path.arcs.end(),
                                   [&](ArcId arc) { return lans_[graph_.head(arc)] == 0; });
    return {graph_.head(*last), LinkOf(path.arcs.front())};
  }

  // The lightest way to each neighbour.
  std::map<Neighbor, Path> Doorways() const {
    std::map<Neighbor, Path> ways;
    for (NodeIndex node = 0; node < graph_.node_count(); ++node) {
      if (node == root_ || lans_[node] != 0) continue;
      for (const Path& path : AllSimplePaths(graph_, root_, node)) {
        if (FirstHop(path).node == node) ways.emplace(FirstHop(path), path);
      }
    }
    return ways;
  }

  GraphView graph_;
  NodeIndex root_;
  std::span<const uint8_t> lans_;
};

struct BackupTally {
  size_t alternates = 0;
  size_t node_segments = 0;
  size_t adjacency_segments = 0;
};

// Round a cycle of weight zero a packet can come back on a route that is no simple path. The
// judge cannot see that, so it checks alternates only if `positive`.
void CompareBackups(Scenario& s, bool positive, BackupTally& tally) {
  std::vector<uint8_t> lans(s.graph.node_count());
  for (uint8_t& lan : lans) lan = uint8_t{s.random.Chance(0.15)};
  lans[s.source] = 0;
  const BackupOptions options{.include_unaffected = s.random.Chance(0.3), .pseudonodes = lans};
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const std::vector<Backup> backups,
                       FindBackups(s.view(), s.source, options, budget));

  const BackupJudge judge(s.view(), s.source, lans);
  std::set<std::tuple<LinkIndex, NodeIndex, Weight, bool>> expected;
  for (NodeIndex node = 0; node < s.graph.node_count(); ++node) {
    const std::vector<Path> paths = judge.Shortest(s.source, node);
    if (node == s.source || lans[node] != 0 || paths.empty()) continue;
    for (const Arc& arc : s.view().Out(s.source)) {
      const bool affected = std::all_of(paths.begin(), paths.end(),
                                        [&](const Path& path) { return path.arcs[0] == arc.id; });
      if (arc.open() && arc.neighbor != s.source && (affected || options.include_unaffected)) {
        expected.emplace(LinkOf(arc.id), node, paths.front().weight, affected);
      }
    }
  }
  ASSERT_EQ(backups.size(), expected.size());
  auto next = expected.begin();
  for (const Backup& b : backups) {
    ASSERT_EQ(std::tuple(b.link, b.destination, b.weight_before, b.affected), *next++);
    if (positive) {
      ASSERT_NO_FATAL_FAILURE(judge.CheckAlternates(b));
    }
    ASSERT_NO_FATAL_FAILURE(judge.CheckRepair(b));
    tally.alternates += b.alternates.size();
    if (!b.repair.has_value()) continue;
    for (const Segment& segment : b.repair->segments) {
      ++(segment.arcs.empty() ? tally.node_segments : tally.adjacency_segments);
    }
  }
}

TEST(Backups, EqualTheirDefinitionsAndSegmentsSteerEveryBranch) {
  BackupTally tally;
  for (uint64_t seed = 0; seed < 1500; ++seed) {
    const bool positive = seed % 3 != 0;
    Scenario s(seed, {.min_nodes = 4,
                      .max_nodes = 9,
                      .max_links_per_node = 2,
                      .min_weight = positive ? 1 : 0,
                      .max_weight = 6,
                      .two_way = 0.85});
    ASSERT_NO_FATAL_FAILURE(CompareBackups(s, positive, tally)) << s.Describe();
  }
  EXPECT_GT(tally.alternates, 1000);
  EXPECT_GT(tally.node_segments, 20);
  EXPECT_GT(tally.adjacency_segments, 100);
}

TEST(Backups, NeedOneNodeSegmentRoundAnOddRing) {
  std::vector<WeightedLink> links(7);
  for (NodeIndex node = 0; node < 7; ++node) links[node] = {node, (node + 1) % 7, 1, 1, true};
  const Digraph ring(7, links);
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const std::vector<Backup> backups,
                       FindBackups(ring.view(), 0, {.link = 0}, budget));
  ASSERT_EQ(backups.size(), 3);
  ASSERT_EQ(backups[0].repair->segments.size(), 1);
  EXPECT_EQ(backups[0].repair->segments[0].node, 3);
  EXPECT_TRUE(backups[0].repair->segments[0].arcs.empty());
  EXPECT_TRUE(backups[2].repair->segments.empty());
}

TEST(Backups, RefuseAForeignLinkAndStopAtTheirLimits) {
  const Digraph grid = UnitGrid(4);
  Budget budget;
  EXPECT_THAT(FindBackups(grid.view(), 0, {.link = 9}, budget),
              Fails(absl::StatusCode::kInvalidArgument, "does not touch"));
  EXPECT_THAT(FindBackups(grid.view(), 0, {.max_bytes = 200}, budget),
              Fails(absl::StatusCode::kResourceExhausted, "200 bytes"));
  budget = SpentBudget();
  EXPECT_THAT(FindBackups(grid.view(), 0, {}, budget),
              Fails(absl::StatusCode::kDeadlineExceeded, ""));
}

}  // namespace
}  // namespace pathkeeper
