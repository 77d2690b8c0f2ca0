#include "pathkeeper/core/model/diff.h"

#include <algorithm>
#include <map>

#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// The rules of model.h, as plainly as possible.
struct ModelGraph {
  explicit ModelGraph(const GraphData& graph) {
    for (size_t i = 0; i < graph.node_count(); ++i) nodes[graph.node(i).id] = graph.node(i);
    for (size_t i = 0; i < graph.link_count(); ++i) links[graph.LinkName(i)] = graph.link(i);
  }

  void operator()(const PutNode& put) { nodes[put.node.id] = put.node; }
  void operator()(const PatchNode& /*patch*/) { ADD_FAILURE() << "nodes are put whole"; }
  void operator()(const RemoveLink& remove) { EXPECT_EQ(links.erase(remove.link.id), 1U); }
  void operator()(const PutLink& put) {
    EXPECT_TRUE(!put.link.id.empty() && nodes.contains(put.link.source) &&
                nodes.contains(put.link.target));
    links[put.link.id] = put.link;
  }
  void operator()(const RemoveNode& remove) {
    EXPECT_EQ(nodes.erase(remove.node), 1U);
    std::erase_if(links, [&](const auto& entry) {
      return entry.second.source == remove.node || entry.second.target == remove.node;
    });
  }
  void operator()(const PatchLink& patch) {
    Link& link = links.at(patch.link.id);
    link.cost = patch.cost.value_or(link.cost);
    link.up = patch.up.value_or(link.up);
    link.tags = patch.tags.value_or(link.tags);
    link.srlgs = patch.srlgs.value_or(link.srlgs);
    if (patch.reverse_cost) link.reverse_cost = patch.reverse_cost;
    if (patch.delay) link.delay = patch.delay;
    if (patch.bandwidth) link.bandwidth = patch.bandwidth;
  }

  // Without ids, and each two-way link from its lesser end.
  std::vector<Link> PlainLinks() const {
    std::vector<Link> plain;
    for (auto [id, link] : links) {
      link.id.clear();
      if (!link.directed && link.target < link.source) {
        std::swap(link.source, link.target);
        if (link.reverse_cost) std::swap(link.cost, *link.reverse_cost);
      }
      plain.push_back(link);
    }
    return plain;
  }

  std::map<std::string, Node> nodes;
  std::map<std::string, Link> links;
};

// Few names and values, so that two of these have much in common.
GraphData CrowdedGraph(Random& random) {
  const auto name = [&] { return std::to_string(random.Below(3)); };
  const auto rarely = [&] { return random.Chance(0.2); };
  GraphData graph;
  graph.AddNode({.id = name(), .drained = rarely()});
  for (int64_t i = random.Between(0, 8); i > 0; --i) {
    Link link{.source = name(),
              .target = name(),
              .cost = 1.0 * random.Below(2),
              .directed = rarely(),
              .up = !rarely()};
    if (rarely()) link.id = "e" + std::to_string(i);
    if (rarely() && !link.directed) link.reverse_cost = random.Below(3);
    if (rarely()) link.delay = random.Below(2);
    if (rarely()) link.bandwidth = random.Below(2);
    if (rarely()) link.tags = {name()};
    if (rarely()) link.srlgs = {name()};
    graph.AddLink(link);
  }
  return graph;
}

TEST(DiffGraphs, TheBatchTurnsOneGraphIntoTheOther) {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    const GraphData current = CrowdedGraph(random);
    const GraphData wanted = CrowdedGraph(random);
    ModelGraph model(current);
    for (const Change& change : DiffGraphs(current, wanted).changes) std::visit(model, change);
    const std::vector<Link> got = model.PlainLinks();
    const std::vector<Link> expected = ModelGraph(wanted).PlainLinks();
    ASSERT_TRUE(model.nodes == ModelGraph(wanted).nodes) << round;
    ASSERT_TRUE(std::is_permutation(got.begin(), got.end(), expected.begin(), expected.end()))
        << round;
    for (size_t i = 0; i < wanted.link_count(); ++i) {
      ASSERT_TRUE(wanted.link_id(i).empty() || model.links.contains(wanted.link(i).id)) << round;
    }
  }
}

TEST(DiffGraphs, OrderSpellingAndASeventhPlaceAreNoDifference) {
  const GraphData current =
      Load("from,to,cost,reverse_cost,tags\na,b,1,,x y\na,b,2,3,\nb,c,0.333333,,\n").data;
  const GraphData wanted =
      Load("from,to,cost,reverse_cost,tags\nc,b,0.3333333,,\nb,a,3,2,\na,b,1,,y x\n").data;
  EXPECT_TRUE(DiffGraphs(current, wanted).changes.empty());
}

TEST(DiffGraphs, ANewCostIsAPatchAndANewLinkGetsAnUnusedId) {
  const GraphData current = Load("id,from,to,cost\nl0,a,b,1\nl2,a,b,2\n").data;
  const std::vector<Change> expected = {PutNode{{.id = "c"}}, PatchLink{.link = {"l0"}, .cost = 5},
                                        PutLink{{.id = "l3", .source = "b", .target = "c"}}};
  EXPECT_TRUE(DiffGraphs(current, Load("a b 2\na b 5\nb c 1\n").data).changes == expected);
}

}  // namespace
}  // namespace pathkeeper
