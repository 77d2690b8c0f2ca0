#include <map>
#include <string>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

#include "pathkeeper/core/network/network_builder.h"
#include "pathkeeper/core/network/network_editor.h"
#include "pathkeeper/tests/support/random_graph.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

TEST(Labels, ANodeIsFoundByItsLabelJustWhileNoOtherHasIt) {
  const Limits limits;
  Random random(1);
  NetworkEditor editor{Network()};
  std::map<std::string, std::string> labels;  // By id.
  for (int step = 0; step < 3000; ++step) {
    const std::string id = "n" + std::to_string(random.Below(12));
    const std::string label = random.Chance(0.2) ? "" : "city" + std::to_string(random.Below(9));
    const bool removes = labels.contains(id) && random.Chance(0.3);
    const Network before = editor.network();
    editor.BeginRound();
    const Change change = removes ? Change(RemoveNode{id}) : Change(PutNode{{id, label}});
    ASSERT_OK(editor.Apply({{change}}, limits));
    editor.FinishRound();
    if (random.Chance(0.2)) {
      editor.Rewind(before);
    } else if (removes) {
      labels.erase(id);
    } else {
      labels[id] = label;
    }

    const Network& network = editor.network();
    ASSERT_LE(network.node_slots(), 12);  // No index is lost by a rewind.
    for (int city = 0; city < 9; ++city) {
      const std::string name = "city" + std::to_string(city);
      std::vector<std::string> ids;
      for (const auto& [node, its_label] : labels) {
        if (its_label == name) ids.push_back(node);
      }
      const absl::StatusOr<NodeIndex> found = network.FindNode(name);
      ASSERT_EQ(found.ok(), ids.size() == 1);
      ASSERT_EQ(absl::IsNotFound(found.status()), ids.empty());
      ASSERT_EQ(network.LookUpNode(name),
                ids.size() == 1 ? network.node_ids().Find(ids[0]) : kNoNode);
    }
  }
}

TEST(Links, ALinkIsLackingJustWhenFindingItSaysNotFound) {
  const Limits limits;
  NetworkBuilder builder(limits, /*create_missing_nodes=*/true);
  for (const Node& node : {Node{"a", "twin"}, Node{"b", "twin"}, Node{"c", "only"}})
    ASSERT_OK(builder.AddNode(node));
  for (const Link& link :
       {Link{"ab", "a", "b"}, Link{"ab2", "a", "b"}, Link{"bc", "b", "c", 1, {}, true}}) {
    ASSERT_OK(builder.AddLink(link));
  }
  ASSERT_OK_AND_ASSIGN(const Network network, builder.Finish());
  for (const char* id : {"", "ab", "gone"}) {
    for (const char* source : {"", "a", "b", "twin", "only", "gone"}) {
      for (const char* target : {"", "a", "b", "twin", "only", "gone"}) {
        const LinkRef link{id, source, target};
        EXPECT_EQ(network.LacksLink(link), absl::IsNotFound(network.FindLink(link).status()))
            << id << "," << source << "," << target;
      }
    }
  }
}

}  // namespace
}  // namespace pathkeeper
