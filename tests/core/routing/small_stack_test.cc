// Every algorithm on graphs that are deep, wide or full of ties, on a stack so small that a call
// for each node would overflow it.

#include <pthread.h>

#include <algorithm>
#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/dynamic/next_hops.h"
#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/routing/backups.h"
#include "pathkeeper/core/routing/constrained.h"
#include "pathkeeper/core/routing/disjoint.h"
#include "pathkeeper/core/routing/replacement.h"
#include "pathkeeper/core/routing/split_demand.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/core/search/matrix.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// A call takes at least 16 bytes, and nearly all take over 32.
constexpr size_t kStackBytes = 128 << 10;
constexpr NodeIndex kInnerNodes = 10'000;

void RunOnSmallStack(std::function<void()> work) {
  pthread_attr_t attributes;
  ASSERT_EQ(pthread_attr_init(&attributes), 0);
  ASSERT_EQ(pthread_attr_setstacksize(&attributes, kStackBytes), 0);
  const auto run = [](void* function) -> void* {
    (*static_cast<std::function<void()>*>(function))();
    return nullptr;
  };
  pthread_t thread;
  ASSERT_EQ(pthread_create(&thread, &attributes, run, &work), 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
}

// The inner nodes, from 1 on, have a shape of two-way links that all weigh the same. The source
// hangs on the first of them by link 0, and the target on the last. Both are routers.
struct Shape {
  std::string name;
  NodeIndex columns;  // Of a grid, or 0 for a star.
  Weight weight;
};

class SmallStack : public testing::TestWithParam<std::tuple<Shape, bool>> {
 protected:
  static constexpr NodeIndex kSource = 0;
  static constexpr NodeIndex kTarget = kInnerNodes + 1;

  static const Shape& shape() { return std::get<0>(GetParam()); }
  static bool OfLans() { return std::get<1>(GetParam()); }

  static Digraph Build() {
    std::vector<WeightedLink> links;
    const auto join = [&](NodeIndex a, NodeIndex b) {
      links.push_back({a, b, shape().weight, shape().weight, true});
    };
    join(kSource, 1);
    const NodeIndex columns = shape().columns;
    for (NodeIndex node = 1; node < kInnerNodes; ++node) {
      if (columns == 0) {
        join(1, node + 1);
        continue;
      }
      if (node % columns != 0) join(node, node + 1);
      if (node + columns <= kInnerNodes) join(node, node + columns);
    }
    join(kInnerNodes, kTarget);
    return {kTarget + 1, links};
  }

  static Weight Distance() {
    const NodeIndex columns = shape().columns;
    return shape().weight * (columns == 0 ? 3 : columns + kInnerNodes / columns);
  }

  static bool HasOnePath() { return shape().columns <= 1; }

  void SetUp() override {
    is_lan_.assign(kTarget + 1, OfLans() ? 1 : 0);
    is_lan_[kSource] = is_lan_[kTarget] = 0;
  }

  const Digraph digraph_ = Build();
  const GraphView graph_ = digraph_.view();
  std::vector<uint8_t> is_lan_;
  Budget budget_;
};

// For the algorithms that take no notice of LANs.
using SmallStackOfRouters = SmallStack;

TEST_P(SmallStackOfRouters, TreesPathsAndMatrices) {
  RunOnSmallStack([&] {
    for (const std::string_view name : PathAlgorithmNames()) {
      if (name == "thorup" && shape().weight == 0) continue;
      ASSERT_OK_AND_ASSIGN(const PathAnswer answer,
                           FindPath(graph_, kSource, kTarget, {name, /*verify=*/true}, budget_));
      EXPECT_EQ(answer.path->weight, Distance()) << name;
    }
    const std::vector<NodeIndex> ends = {kSource, kTarget};
    std::vector<Weight> distances;
    EXPECT_OK(FindMatrix(graph_, {ends, ends}, {}, budget_, [&](const MatrixRow& row) {
      for (const MatrixCell& cell : row.cells) distances.push_back(cell.distance);
      return true;
    }));
    EXPECT_THAT(distances, testing::ElementsAre(0, Distance(), Distance(), 0));
  });
}

TEST_P(SmallStackOfRouters, NegativeLinks) {
  RunOnSmallStack([&] {
    for (const bool two_way : {false, true}) {
      Digraph digraph = digraph_;
      digraph.SetWeight(ForwardArc(0), -1);
      digraph.SetWeight(BackwardArc(0), two_way ? -1 : kInfinity);
      ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(digraph.view(), kSource, {}, budget_));
      EXPECT_EQ(answer.tree.distance[kTarget], Distance() - shape().weight - 1);
    }
  });
}

TEST_P(SmallStackOfRouters, Listings) {
  RunOnSmallStack([&] {
    for (const bool walks : {false, true}) {
      for (const std::string_view name : RankingAlgorithms(walks)) {
        const bool searches_from_each_node = name == "yen" && shape().columns == 2;
        const size_t k = searches_from_each_node ? 1 : 2;
        std::vector<Path> paths;
        const auto keep = [&](const Path& path) { return paths.push_back(path), true; };
        ASSERT_OK(RankPaths(graph_, {kSource, kTarget, k}, {name, walks}, budget_, keep)) << name;
        ASSERT_EQ(paths.size(), HasOnePath() && !walks ? 1 : k) << name;
        EXPECT_EQ(paths.front().weight, Distance()) << name;
        EXPECT_TRUE(IsWalk(graph_, kSource, kTarget, paths.back())) << name;
      }
    }
  });
}

TEST_P(SmallStackOfRouters, BoundsAndProtection) {
  RunOnSmallStack([&] {
    Weight bounded = kInfinity;
    const auto keep = [&](const Path& path) { return bounded = path.weight, true; };
    ASSERT_OK(FindConstrainedPaths(graph_, {kSource, kTarget}, {.bounds = {{graph_, Distance()}}},
                                   {}, budget_, keep));
    EXPECT_EQ(bounded, Distance());

    for (const Disjointness by : {Disjointness::kLinks, Disjointness::kNodes}) {
      ASSERT_OK_AND_ASSIGN(const DisjointAnswer pair,
                           FindDisjointPaths(graph_, 1, kInnerNodes, 2, by, {}, budget_));
      EXPECT_EQ(pair.disjoint_count, HasOnePath() ? 1 : 2);
    }
    const auto no_groups = [](LinkIndex) { return std::span<const GroupId>(); };
    ASSERT_OK_AND_ASSIGN(const DisjointAnswer pair,
                         FindGroupDisjointPair(graph_, 1, kInnerNodes, no_groups, {}, budget_));
    EXPECT_EQ(pair.paths.size() == 2, !HasOnePath());

    const auto one_each = [](LinkIndex) { return Bandwidth{1}; };
    ASSERT_OK_AND_ASSIGN(const Split split,
                         SplitDemand(graph_, 1, kInnerNodes, 5, one_each, {}, budget_));
    EXPECT_EQ(split.carried, HasOnePath() ? 1 : 2);

    if (shape().columns == 2) return;  // Its detours have 25 million arcs.
    ASSERT_OK_AND_ASSIGN(const Replacements found,
                         FindReplacementPaths(graph_, kSource, kTarget, nullptr, budget_));
    EXPECT_FALSE(found.detours.front().has_value());
    EXPECT_EQ(found.detours[1].has_value(), !HasOnePath());
  });
}

TEST_P(SmallStack, NextHopsFromAndToTheRoot) {
  RunOnSmallStack([&] {
    for (const GraphView& graph : {graph_, graph_.Reversed()}) {
      ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(graph, kSource, {}, budget_));
      NextHops hops;
      ASSERT_OK(hops.Compute({graph, answer.tree, is_lan_}, budget_));
      const NextHop from_root = {ForwardArc(0), OfLans() ? kTarget : 1};
      const NextHop to_root = {BackwardArc(graph.link_count() - 1),
                               OfLans() ? kSource : kInnerNodes};
      EXPECT_TRUE(std::ranges::equal(hops.Of(kTarget),
                                     std::vector{graph.reversed() ? to_root : from_root}));
    }
  });
}

TEST_P(SmallStack, NextHopsBehindANegativeTwoWayLink) {
  if (OfLans() && !HasOnePath())
    GTEST_SKIP() << "each of the many ways over the LANs takes a search";
  RunOnSmallStack([&] {
    Digraph digraph = digraph_;
    for (const ArcId arc : {ForwardArc(0), BackwardArc(0)}) digraph.SetWeight(arc, -1);
    ASSERT_OK_AND_ASSIGN(const TreeAnswer answer, FindTree(digraph.view(), kSource, {}, budget_));
    NextHops hops;
    ASSERT_OK(hops.Compute({digraph.view(), answer.tree, is_lan_}, budget_));
    EXPECT_TRUE(std::ranges::equal(hops.Of(kTarget),
                                   std::vector{NextHop{ForwardArc(0), OfLans() ? kTarget : 1}}));
  });
}

// The second link fails and returns, and then the first.
TEST_P(SmallStack, RepairsWithTheirNextHops) {
  RunOnSmallStack([&] {
    for (const std::string_view name : RepairAlgorithmNames()) {
      Digraph digraph = digraph_;
      ShortestPathTree tree(kSource, graph_.node_count());
      NextHops hops;
      ASSERT_OK(RecomputeTree(digraph.view(), {}, budget_, tree));
      ASSERT_OK(hops.Compute({digraph.view(), tree, is_lan_}, budget_));
      for (const ArcId arc : {2, 2, 0, 0}) {
        const Weight after = digraph.view().weight(arc) == kInfinity ? shape().weight : kInfinity;
        const GraphDelta delta{
            {{graph_.tail(arc), graph_.head(arc), arc, digraph.SetWeight(arc, after), after}}};
        std::vector<NodeIndex> touched;
        const RepairOptions options{.algorithm = *FindRepairAlgorithm(name), .touched = &touched};
        ASSERT_OK_AND_ASSIGN(const RepairOutcome outcome,
                             RepairTree(digraph.view(), delta, options, budget_, tree));
        ASSERT_OK(VerifyTree(digraph.view(), tree));
        const TreeInGraph in{digraph.view(), tree, is_lan_};
        ASSERT_OK(outcome.recomputed ? hops.Compute(in, budget_)
                                     : hops.Update(in, touched, budget_));
        EXPECT_EQ(hops.Of(kTarget).size(), tree.Reaches(kTarget) ? 1 : 0);
      }
    }
  });
}

TEST_P(SmallStack, Backups) {
  RunOnSmallStack([&] {
    Digraph digraph = digraph_;
    const LinkIndex bypass = digraph.link_count();
    digraph.AddLink(bypass, {kSource, kTarget, Distance() + 1, Distance() + 1, true});
    // With a repair for every router of a chain, the answer would have 50 million arcs.
    std::vector<uint8_t> is_lan = is_lan_;
    if (shape().columns == 1 || shape().columns == 2) std::fill_n(&is_lan[10], kInnerNodes - 20, 1);
    ASSERT_OK_AND_ASSIGN(
        const std::vector<Backup> backups,
        FindBackups(digraph.view(), kSource, {.link = 0, .pseudonodes = is_lan}, budget_));
    ASSERT_EQ(backups.back().destination, kTarget);
    EXPECT_EQ(backups.back().repair->first_hop, (Neighbor{kTarget, bypass}));
  });
}

const std::vector<Shape> kShapes = {{"chain", 1, 1},       {"zero_chain", 1, 0},
                                    {"star", 0, 1},        {"zero_star", 0, 0},
                                    {"zero_ladder", 2, 0}, {"zero_mesh", 100, 0}};

std::string NameOf(const testing::TestParamInfo<SmallStack::ParamType>& test) {
  return std::get<0>(test.param).name + (std::get<1>(test.param) ? "_of_lans" : "");
}

INSTANTIATE_TEST_SUITE_P(, SmallStack,
                         testing::Combine(testing::ValuesIn(kShapes), testing::Bool()), NameOf);
INSTANTIATE_TEST_SUITE_P(, SmallStackOfRouters,
                         testing::Combine(testing::ValuesIn(kShapes), testing::Values(false)),
                         NameOf);

}  // namespace
}  // namespace pathkeeper
