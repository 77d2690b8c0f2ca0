#include "pathkeeper/core/graph/digraph.h"

#include <tuple>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// Both lists of every node, in order, and the totals.
auto Contents(const Digraph& digraph) {
  std::vector<std::tuple<NodeIndex, NodeIndex, NodeIndex, ArcId, Weight>> arcs;
  for (const GraphView& graph : {digraph.view(), digraph.view().Reversed()}) {
    for (NodeIndex node = 0; node < graph.node_count(); ++node) {
      for (const Arc& arc : graph.Out(node)) {
        arcs.emplace_back(node, arc.neighbor, graph.tail(arc.id), arc.id, arc.weight);
      }
    }
  }
  const GraphSummary& summary = digraph.view().summary();
  return std::tuple(arcs, summary.open_arcs, summary.negative_arcs, summary.arcs_by_bits);
}

TEST(Digraph, BatchesOfLinksGiveTheGraphThatIsBuiltAfresh) {
  constexpr NodeIndex kNodes = 6;
  Random random(1);
  std::vector<WeightedLink> model(80);
  Digraph digraph(kNodes, model);
  for (int round = 0; round < 1000; ++round) {
    const Digraph snapshot = digraph;
    const auto before = Contents(snapshot);
    const double share = 0.01 * random.Below(round % 2 == 0 ? 5 : 100);
    std::vector<IndexedLink> added;
    std::vector<LinkIndex> removed;
    for (LinkIndex index = 0; index < model.size(); ++index) {
      if (!random.Chance(share)) continue;
      if (model[index].source == kNoNode) {
        model[index] = {random.Below(kNodes), random.Below(kNodes), random.Between(-2, 9),
                        random.Between(0, 9), random.Chance(0.5)};
        added.push_back({index, model[index]});
      } else {
        model[index] = {};
        removed.push_back(index);
      }
    }
    digraph.RemoveLinks(removed);
    digraph.AddLinks(added);
    ASSERT_EQ(Contents(digraph), Contents(Digraph(kNodes, model)));
    ASSERT_EQ(Contents(snapshot), before);
  }
}

TEST(Digraph, ACopyOfEitherViewEqualsTheOriginal) {
  Random random(2);
  const auto same = [](NodeIndex, const Arc& arc) { return arc.weight; };
  for (int round = 0; round < 200; ++round) {
    const Digraph digraph = RandomGraph({}, random);
    for (const GraphView& graph : {digraph.view(), digraph.view().Reversed()}) {
      Budget budget;
      ASSERT_OK_AND_ASSIGN(const Digraph copy, Digraph::CopyOf(graph, same, budget));
      ASSERT_EQ(Contents(copy), Contents(digraph));
      ASSERT_EQ(Describe(copy.view()), Describe(digraph.view()));
      Budget late({.deadline = Budget::Clock::now()});
      ASSERT_THAT(Digraph::CopyOf(graph, same, late),
                  Fails(absl::StatusCode::kDeadlineExceeded, ""));
    }
  }
}

}  // namespace
}  // namespace pathkeeper
