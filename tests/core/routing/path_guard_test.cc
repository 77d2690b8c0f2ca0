#include "pathkeeper/core/routing/path_guard.h"

#include <algorithm>
#include <array>
#include <vector>

#include "gtest/gtest.h"
#include "scenario.h"

#include "pathkeeper/tests/support/brute_force.h"

namespace pathkeeper {
namespace {

// A graph in four metrics (the searched one, two bounded ones and a tie-break) that changes at
// random, and one query on it.
class ChangingNetwork {
 public:
  explicit ChangingNetwork(Scenario& s)
      : random_(s.random),
        unit_(s.unit),
        metrics_{s.graph, s.OtherMetric(4), s.OtherMetric(4), s.OtherMetric(3)},
        query_{.source = s.source, .target = s.target, .k = 1 + random_.Below(3)},
        bound_count_(random_.Below(3)),
        breaks_ties_(random_.Chance(0.4)) {
    if (random_.Chance(0.2)) query_.max_weight = unit_ * 6;
    while (query_.k == 1 && waypoints_.size() < 2 && random_.Chance(0.4)) {
      waypoints_.push_back(random_.Below(s.graph.node_count()));
    }
  }

  GraphView view() const { return metrics_[0].view(); }
  const RankingQuery& query() const { return query_; }

  Constraints constraints() const {
    Constraints constraints{.waypoints = waypoints_};
    for (size_t b = 0; b < bound_count_; ++b) {
      constraints.bounds.push_back({metrics_[1 + b].view(), unit_ * 7});
    }
    if (breaks_ties_) constraints.tie_break = metrics_[3].view();
    return constraints;
  }

  std::vector<Path> Enumerate() const {
    std::vector<Path> routes = AllRoutes(view(), query_.source, query_.target, constraints());
    std::erase_if(routes, [&](const Path& route) { return route.weight > query_.max_weight; });
    routes.resize(std::min(routes.size(), query_.k));
    return routes;
  }

  // Makes up to three changes, and returns their deltas, which last until the next call.
  MetricDeltas Change() {
    deltas_ = {};
    const LinkIndex first_link = random_.Below(view().link_count());
    const uint32_t changes = std::min(1 + random_.Below(3), view().link_count());
    for (uint32_t i = 0; i < changes; ++i) ChangeArc((first_link + i) % view().link_count());
    if (random_.Chance(0.15)) {
      const NodeIndex node = random_.Below(view().node_count());
      const bool relays = !view().relays(node) || random_.Chance(0.5);
      for (Digraph& metric : metrics_) metric.SetRelays(node, relays);
      for (GraphDelta& delta : deltas_) delta.nodes.push_back(node);
    } else if (random_.Chance(0.05)) {
      AddLink();
    }
    return {&deltas_[0], {&deltas_[1], &deltas_[2]}, &deltas_[3]};
  }

 private:
  void ChangeArc(LinkIndex link) {
    const ArcId back = BackwardArc(link);
    const bool two_way = FindArc(view().Out(view().tail(back)), view().head(back), back) != nullptr;
    const ArcId arc = two_way && random_.Chance(0.5) ? back : ForwardArc(link);
    const bool closes = random_.Chance(0.15);
    const bool in_all = closes || view().weight(arc) == kInfinity;
    const size_t chosen = random_.Chance(0.5) ? 0 : random_.Below(4);
    for (size_t m = 0; m < 4; ++m) {
      if (!in_all && m != chosen) continue;
      const Weight after = closes ? kInfinity : unit_ * random_.Between(0, 6);
      const Weight before = metrics_[m].SetWeight(arc, after);
      if (before == after) continue;
      deltas_[m].arcs.push_back({view().tail(arc), view().head(arc), arc, before, after});
    }
  }

  // Sometimes to a new node.
  void AddLink() {
    const NodeIndex nodes = view().node_count();
    const LinkIndex link = view().link_count();
    const NodeIndex source = random_.Below(nodes);
    const NodeIndex target = random_.Below(nodes + 1);
    for (size_t m = 0; m < 4; ++m) {
      if (target == nodes) {
        metrics_[m].GrowNodes(nodes + 1);
        deltas_[m].nodes.push_back(target);
      }
      metrics_[m].AddLink(link, {source, target, unit_, unit_, true});
      deltas_[m].arcs.push_back({source, target, ForwardArc(link), kInfinity, unit_});
      deltas_[m].arcs.push_back({target, source, BackwardArc(link), kInfinity, unit_});
    }
  }

  Random& random_;
  Weight unit_;
  std::array<Digraph, 4> metrics_;
  std::array<GraphDelta, 4> deltas_;
  RankingQuery query_;
  size_t bound_count_;
  bool breaks_ties_;
  std::vector<NodeIndex> waypoints_;
};

TEST(PathGuard, NeverSkipsADeltaThatChangesTheAnswer) {
  size_t skipped = 0;
  size_t searched = 0;
  for (uint64_t seed = 0; seed < 600; ++seed) {
    Scenario s(seed, {.min_nodes = 5, .max_nodes = 8, .max_links_per_node = 1.9, .two_way = 0.7});
    ChangingNetwork network(s);
    PathGuard guard;
    Budget budget;
    std::vector<Path> kept;
    for (int step = 0; step < 40; ++step) {
      const MetricDeltas deltas = network.Change();
      const GraphView graph = network.view();
      const Constraints constraints = network.constraints();
      const std::vector<Path> fresh = network.Enumerate();
      if (guard.MayChange(graph, constraints, deltas, budget)) {
        kept = fresh;
        guard.Keep(graph, network.query(), constraints, kept, budget);
        ++searched;
        continue;
      }
      ++skipped;
      ASSERT_EQ(kept.size(), fresh.size()) << "step " << step << ", " << s.Describe();
      for (size_t i = 0; i < kept.size(); ++i) {
        ASSERT_TRUE(IsWalk(graph, s.source, s.target, kept[i]) &&
                    IsWithinBounds(constraints, kept[i]) &&
                    RankOf(graph, constraints, kept[i]) == RankOf(graph, constraints, fresh[i]))
            << "step " << step << ", " << s.Describe();
      }
    }
  }
  EXPECT_GT(skipped, searched);
}

// From node 0 to node 1, directly for 10 or by nodes 2 and 3 for 30.
class GuardedDetour : public testing::Test {
 protected:
  GuardedDetour() { Keep(); }

  void Keep() {
    guard_.Keep(graph_.view(), {.source = 0, .target = 1}, {}, std::vector<Path>{{10, {0}}},
                budget_);
  }

  bool MayChangeIfSet(LinkIndex link, Weight weight) {
    const Weight before = graph_.SetWeight(ForwardArc(link), weight);
    GraphDelta delta;
    delta.arcs = {{graph_.source(link), graph_.target(link), ForwardArc(link), before, weight}};
    return guard_.MayChange(graph_.view(), {}, {.graph = &delta}, budget_);
  }

  Digraph graph_{4, std::vector<WeightedLink>{{0, 1, 10}, {0, 2, 10}, {2, 3, 10}, {3, 1, 10}}};
  PathGuard guard_;
  Budget budget_;
};

TEST_F(GuardedDetour, AddsUpFallsThatItSkipped) {
  EXPECT_FALSE(MayChangeIfSet(1, 3));
  EXPECT_FALSE(MayChangeIfSet(3, 3));
  EXPECT_FALSE(MayChangeIfSet(2, 4));  // A tie.
  EXPECT_TRUE(MayChangeIfSet(2, 3));
}

TEST_F(GuardedDetour, TightensItsBoundsAfterAFalseAlarm) {
  EXPECT_FALSE(MayChangeIfSet(1, 0));
  EXPECT_FALSE(MayChangeIfSet(1, 50));
  EXPECT_FALSE(MayChangeIfSet(2, 0));
  EXPECT_TRUE(MayChangeIfSet(3, 9));
  Keep();
  EXPECT_FALSE(MayChangeIfSet(3, 0));
}

TEST_F(GuardedDetour, SkipsOnlyRisesWhileAWeightIsNegative) {
  EXPECT_TRUE(MayChangeIfSet(1, -1));
  Keep();
  EXPECT_FALSE(MayChangeIfSet(2, 20));
  EXPECT_TRUE(MayChangeIfSet(2, 19));
}

TEST_F(GuardedDetour, SkipsOnlyRisesIfItsBudgetRanOut) {
  guard_.Forget();
  budget_ = SpentBudget();
  Keep();
  EXPECT_FALSE(MayChangeIfSet(2, 20));
  EXPECT_TRUE(MayChangeIfSet(2, 19));
  EXPECT_TRUE(MayChangeIfSet(2, 30));  // Until the next Keep.
}

}  // namespace
}  // namespace pathkeeper
