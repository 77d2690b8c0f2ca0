#include "pathkeeper/core/routing/disjoint.h"

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// What paths should not share: the kind, and an index.
enum Kind { kLink, kNode, kGroup };
using Resource = std::pair<Kind, uint32_t>;
using Groups = std::vector<std::vector<GroupId>>;  // By link.
using OverlapAndWeight = std::pair<size_t, Weight>;

struct OverlapJudge {
  std::set<Resource> ResourcesOf(const Path& path) const {
    std::set<Resource> resources;
    for (const ArcId arc : path.arcs) {
      resources.emplace(kLink, LinkOf(arc));
      if (by_nodes && arc != path.arcs.back()) resources.emplace(kNode, graph.head(arc));
      if (groups.empty()) continue;
      for (const GroupId group : groups[LinkOf(arc)]) resources.emplace(kGroup, group);
    }
    return resources;
  }

  // The best way to take `k` of `paths`, with repeats, and each at least once if `use_all`.
  std::optional<OverlapAndWeight> Best(const std::vector<Path>& paths, size_t k,
                                       bool use_all = false) const {
    std::vector<std::set<Resource>> resources;
    resources.reserve(paths.size());
    for (const Path& path : paths) resources.push_back(ResourcesOf(path));
    std::optional<OverlapAndWeight> best;
    std::map<Resource, int> uses;
    const std::function<void(size_t, size_t, OverlapAndWeight)> choose =
        [&](size_t chosen, size_t first, OverlapAndWeight so_far) {
          if (best && so_far.first > best->first) return;
          if (chosen == k) best = std::min(so_far, best.value_or(so_far));
          for (size_t i = first; chosen < k && i < paths.size(); ++i) {
            const bool forced = use_all && chosen < paths.size();
            if (forced && i != chosen) continue;
            OverlapAndWeight next = {so_far.first, so_far.second + paths[i].weight};
            for (const Resource& resource : resources[i])
              next.first += size_t{uses[resource]++ > 0};
            choose(chosen + 1, forced ? 0 : i, next);
            for (const Resource& resource : resources[i]) --uses[resource];
          }
        };
    choose(0, 0, {0, 0});
    return best;
  }

  std::vector<uint32_t> Shared(const std::vector<Path>& paths, Kind kind) const {
    std::map<uint32_t, int> uses;
    for (const Path& path : paths) {
      for (const auto& [its_kind, index] : ResourcesOf(path)) uses[index] += int{its_kind == kind};
    }
    std::vector<uint32_t> shared;
    for (const auto& [index, count] : uses) {
      if (count > 1) shared.push_back(index);
    }
    return shared;
  }

  void Check(const Scenario& s, size_t k, bool least_overlap, const DisjointAnswer& answer) const {
    const std::vector<Path> all = AllSimplePaths(graph, s.source, s.target);
    std::optional<OverlapAndWeight> expected = Best(all, k);
    if (expected && expected->first > 0 && !least_overlap) expected.reset();
    ASSERT_EQ(Best(answer.paths, k, /*use_all=*/true), expected);
    for (const Path& path : answer.paths)
      ASSERT_TRUE(IsSimplePath(graph, s.source, s.target, path));
    ASSERT_TRUE(std::is_sorted(answer.paths.begin(), answer.paths.end()));
    ASSERT_EQ(std::adjacent_find(answer.paths.begin(), answer.paths.end()), answer.paths.end());
    // A path is listed once however often it is taken, and then shares all its links.
    std::vector<Path> taken = answer.paths;
    for (const Path& path : answer.paths) {
      const bool all_shared = std::all_of(path.arcs.begin(), path.arcs.end(), [&](ArcId arc) {
        return std::count(answer.shared_links.begin(), answer.shared_links.end(), LinkOf(arc)) > 0;
      });
      if (answer.paths.size() < k && all_shared) taken.push_back(path);
    }
    ASSERT_EQ(taken.size() > answer.paths.size(), expected && answer.paths.size() < k);
    ASSERT_EQ(answer.shared_links, Shared(taken, kLink));
    ASSERT_EQ(answer.shared_nodes, Shared(taken, kNode));
    ASSERT_EQ(answer.shared_groups, Shared(taken, kGroup));
    size_t disjoint = 0;
    while (!all.empty() && disjoint < k && Best(all, disjoint + 1)->first == 0) ++disjoint;
    ASSERT_EQ(answer.disjoint_count, disjoint);
    ASSERT_TRUE(answer.proved_optimal);
  }

  GraphView graph;
  bool by_nodes = false;
  Groups groups;
};

absl::StatusOr<DisjointAnswer> FindPair(const GraphView& graph, NodeIndex source, NodeIndex target,
                                        const Groups& groups, const DisjointOptions& options,
                                        Budget budget = {}) {
  const auto groups_of = [&](LinkIndex link) { return std::span<const GroupId>(groups[link]); };
  return FindGroupDisjointPair(graph, source, target, groups_of, options, budget);
}

TEST(DisjointPaths, EqualsEnumerationByLinksAndByNodes) {
  size_t overlapping = 0;
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    Scenario s(seed, {.min_nodes = 4, .max_nodes = 8, .max_weight = seed % 3 == 0 ? 1 : 9});
    if (s.source == s.target) continue;
    const size_t k = 1 + s.random.Below(3);
    const OverlapJudge judge{s.view(), s.random.Chance(0.5)};
    const bool least_overlap = s.random.Chance(0.5);
    Budget budget;
    ASSERT_OK_AND_ASSIGN(
        const DisjointAnswer answer,
        FindDisjointPaths(s.view(), s.source, s.target, k,
                          judge.by_nodes ? Disjointness::kNodes : Disjointness::kLinks,
                          {.least_overlap = least_overlap}, budget));
    ASSERT_NO_FATAL_FAILURE(judge.Check(s, k, least_overlap, answer)) << s.Describe();
    overlapping += size_t{!answer.shared_links.empty() || !answer.shared_nodes.empty()};
  }
  EXPECT_GT(overlapping, 100);
}

TEST(DisjointPaths, EqualsEnumerationByGroups) {
  size_t sharing_groups = 0;
  for (uint64_t seed = 0; seed < 2500; ++seed) {
    Scenario s(seed, {.min_nodes = 5, .max_nodes = 8, .max_links_per_node = 2.7});
    if (s.source == s.target) continue;
    OverlapJudge judge{.graph = s.view(), .groups = Groups(s.graph.link_count())};
    for (std::vector<GroupId>& groups : judge.groups) {
      while (s.random.Chance(0.45)) groups.push_back(UINT32_MAX - s.random.Below(5));
    }
    const bool least_overlap = s.random.Chance(0.5);
    ASSERT_OK_AND_ASSIGN(
        const DisjointAnswer answer,
        FindPair(s.view(), s.source, s.target, judge.groups, {.least_overlap = least_overlap}));
    ASSERT_NO_FATAL_FAILURE(judge.Check(s, 2, least_overlap, answer)) << s.Describe();
    sharing_groups += size_t{!answer.shared_groups.empty()};
  }
  EXPECT_GT(sharing_groups, 100);
}

TEST(DisjointPaths, FindsAPairThatTheShortestPathWouldHide) {
  const Digraph graph(4, std::vector<WeightedLink>{{0, 1, 1, 1, true},
                                                   {1, 2, 1, 1, true},
                                                   {2, 3, 1, 1, true},
                                                   {0, 2, 5, 5, true},
                                                   {1, 3, 6, 6, true}});
  Budget budget;
  ASSERT_OK_AND_ASSIGN(const DisjointAnswer answer,
                       FindDisjointPaths(graph.view(), 0, 3, 2, Disjointness::kNodes, {}, budget));
  EXPECT_EQ(answer.paths, (std::vector<Path>{{6, {6, 4}}, {7, {0, 8}}}));
}

TEST(DisjointPaths, JoinsANodeToItselfByOneEmptyPath) {
  const Digraph grid = UnitGrid(2);
  ASSERT_OK_AND_ASSIGN(const DisjointAnswer answer, FindPair(grid.view(), 1, 1, Groups(4), {}));
  EXPECT_EQ(answer.paths, std::vector<Path>(1));
}

TEST(DisjointPaths, SaysWhenItsLimitEndedTheSearch) {
  // Any two of the three links share a group, but no group has all three.
  const Digraph graph(2, std::vector<WeightedLink>{{0, 1, 1}, {0, 1, 2}, {0, 1, 3}});
  const Groups groups = {{1, 2}, {2, 3}, {3, 1}};
  EXPECT_THAT(FindPair(graph.view(), 0, 1, groups, {.max_searches = 1}),
              Fails(absl::StatusCode::kResourceExhausted, "limit of 1 "));
  EXPECT_THAT(FindPair(graph.view(), 0, 1, groups, {.max_visits = 2}),
              Fails(absl::StatusCode::kResourceExhausted, "2 visits"));
  ASSERT_OK_AND_ASSIGN(
      const DisjointAnswer unproved,
      FindPair(graph.view(), 0, 1, groups, {.least_overlap = true, .max_searches = 1}));
  EXPECT_FALSE(unproved.proved_optimal);
  EXPECT_EQ(unproved.shared_groups, std::vector<GroupId>{2});
  EXPECT_THAT(FindPair(graph.view(), 0, 1, groups, {}, SpentBudget()),
              Fails(absl::StatusCode::kDeadlineExceeded, ""));
}

}  // namespace
}  // namespace pathkeeper
