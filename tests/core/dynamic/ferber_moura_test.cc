// What the suite in repair_test.cc, which also runs this algorithm, leaves out.

#include "pathkeeper/core/dynamic/ferber_moura.h"

#include <utility>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/dynamic/repair.h"
#include "pathkeeper/core/search/certificate.h"
#include "pathkeeper/tests/support/brute_force.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::ElementsAre;

class FerberMouraTest : public testing::Test {
 protected:
  void Track(const Digraph& graph, bool reverse = false) {
    graph_ = graph;
    reverse_ = reverse;
    tree_ = ShortestPathTree(0, graph_.node_count());
    ASSERT_OK(RecomputeTree(View(), {}, budget_, tree_));
  }

  GraphView View() const { return reverse_ ? graph_.view().Reversed() : graph_.view(); }
  std::vector<Weight> Distances() const { return {tree_.distance.begin(), tree_.distance.end()}; }

  void Reprice(LinkIndex link, Weight weight) {
    const ArcId arc = ForwardArc(link);
    delta_.arcs.push_back(
        {graph_.source(link), graph_.target(link), arc, graph_.SetWeight(arc, weight), weight});
  }

  void Add(const WeightedLink& link) {
    const ArcId arc = ForwardArc(graph_.link_count());
    graph_.AddLink(graph_.link_count(), link);
    delta_.arcs.push_back({link.source, link.target, arc, kInfinity, link.forward});
  }

  void Remove(LinkIndex index) {
    const WeightedLink link = graph_.RemoveLink(index);
    delta_.arcs.push_back({link.source, link.target, ForwardArc(index), link.forward, kInfinity});
  }

  absl::StatusOr<RepairOutcome> Repair() {
    return RepairTree(View(), std::exchange(delta_, {}),
                      {.algorithm = *FindRepairAlgorithm("ferber-moura")}, budget_, tree_);
  }

  Digraph graph_;
  GraphDelta delta_;
  ShortestPathTree tree_;
  Budget budget_;
  bool reverse_ = false;
};

// The text's figures 4 to 6: z offers 16 while w still holds its old cost of 7.
TEST_F(FerberMouraTest, AnOfferThatLosesToAStaleCostWinsOnceThatHasRisen) {
  enum : NodeIndex { kT, kV, kZ, kW };
  Track({4, std::vector<WeightedLink>{{kT, kV, 5}, {kT, kZ, 10}, {kV, kW, 2}, {kZ, kW, 15}}});
  Reprice(1, 1);
  Reprice(2, 20);
  ASSERT_OK_AND_ASSIGN(const RepairOutcome outcome, Repair());
  EXPECT_THAT(Distances(), ElementsAre(0, 5, 1, 16));
  EXPECT_EQ(tree_.parent[kW], ForwardArc(3));
  EXPECT_EQ(outcome.nodes_touched, 2);
  EXPECT_FALSE(outcome.recomputed);
}

// Figure 15 would make node 3 merely raised, and so skip its shortcut to node 4.
TEST_F(FerberMouraTest, ANodeBelowAFallAndTwoRisesStillRelaxesAllItsArcs) {
  Track({5, std::vector<WeightedLink>{{0, 1, 10}, {1, 2, 1}, {2, 3, 1}, {3, 4, 1}, {0, 4, 9}}});
  Reprice(0, 1);
  Reprice(1, 2);
  Reprice(2, 2);
  ASSERT_OK(Repair());
  EXPECT_THAT(Distances(), ElementsAre(0, 1, 3, 5, 6));
}

TEST_F(FerberMouraTest, ASubtreeBecomesUnreachableAndComesBack) {
  Track({3, std::vector<WeightedLink>{{0, 1, 1}, {1, 2, 0}, {2, 1, 0}}});
  Remove(0);
  ASSERT_OK(Repair());
  EXPECT_THAT(Distances(), ElementsAre(0, kInfinity, kInfinity));
  EXPECT_EQ(tree_.parent[2], kNoArc);
  Add({0, 2, 4});
  ASSERT_OK(Repair());
  EXPECT_THAT(Distances(), ElementsAre(0, 4, 4));
}

TEST_F(FerberMouraTest, ANegativeWeightIsRefusedAndLeavesTheTree) {
  Track({2, std::vector<WeightedLink>{{0, 1, 1}}});
  Reprice(0, -1);
  EXPECT_THAT(Repair(), Fails(absl::StatusCode::kFailedPrecondition, "use 'auto'"));
  EXPECT_THAT(Distances(), ElementsAre(0, 1));
}

TEST_F(FerberMouraTest, AgreesWithEnumerationAsNodesAndLinksComeAndGo) {
  for (uint64_t seed = 0; seed < 500; ++seed) {
    Random random(seed);
    Track(RandomGraph({.two_way = 0}, random), random.Chance(0.5));
    for (int batch = 0; batch < 8; ++batch) {
      for (LinkIndex link = 0; link < graph_.link_count(); ++link) {
        if (graph_.source(link) == kNoNode || !random.Chance(0.3)) continue;
        if (random.Chance(0.4)) {
          Remove(link);
        } else {
          Reprice(link, random.Between(0, 6));
        }
      }
      if (random.Chance(0.2)) {
        delta_.nodes.push_back(graph_.node_count());
        graph_.GrowNodes(graph_.node_count() + 1);
      }
      const NodeIndex nodes = graph_.node_count();
      while (random.Chance(0.6))
        Add({random.Below(nodes), random.Below(nodes), random.Between(0, 6)});
      ASSERT_OK(Repair());
      ASSERT_EQ(Distances(), SimplePathDistances(View(), 0)) << "seed " << seed << Describe(View());
      ASSERT_OK(VerifyTree(View(), tree_));
    }
  }
}

}  // namespace
}  // namespace pathkeeper
