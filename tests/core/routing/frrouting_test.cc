// Backups on the topologies of FRRouting's IS-IS tests, against the routes that FRRouting computes.

#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "nlohmann/json.hpp"

#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/routing/backups.h"
#include "pathkeeper/tests/support/data_files.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using Names = std::set<std::string>;

struct FrrBackups {
  std::string NameOf(NodeIndex node) const { return std::string(data.node_id(node)); }

  GraphData data;
  std::vector<Backup> backups;
};

absl::StatusOr<FrrBackups> RunFrrCase(const nlohmann::json& test, bool include_unaffected) {
  PK_ASSIGN_OR_RETURN(
      LoadedGraph loaded,
      ReadGraphFile(RealNetworkFile("frr-routes/" + test.at("graph").get<std::string>())));
  FrrBackups result{.data = std::move(loaded.data)};
  const GraphData& data = result.data;
  std::vector<uint8_t> lans(data.node_count());
  for (size_t node = 0; node < lans.size(); ++node)
    lans[node] = uint8_t{data.node(node).pseudonode};
  BackupOptions options{.include_unaffected = include_unaffected, .pseudonodes = lans};
  std::vector<WeightedLink> links;
  for (LinkIndex index = 0; index < data.link_count(); ++index) {
    const Link link = data.link(index);
    if (link.id == test.at("link").get<std::string>()) options.link = index;
    links.push_back({*data.FindNode(link.source), *data.FindNode(link.target),
                     static_cast<Weight>(link.cost),
                     static_cast<Weight>(link.reverse_cost.value_or(link.cost)), !link.directed});
  }
  const Digraph graph(static_cast<NodeIndex>(data.node_count()), links);
  const NodeIndex root = data.FindNode(test.at("root").get<std::string>()).value();
  Budget budget;
  PK_ASSIGN_OR_RETURN(result.backups, FindBackups(graph.view(), root, options, budget));
  return result;
}

TEST(FrRouting, HasTheSameLoopFreeAlternates) {
  const std::filesystem::path file = RealNetworkFile("frr-routes/expected-lfa.json");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const nlohmann::json tests = nlohmann::json::parse(std::ifstream(file));
  ASSERT_FALSE(tests.empty());
  for (const nlohmann::json& test : tests) {
    ASSERT_OK_AND_ASSIGN(const FrrBackups found, RunFrrCase(test, /*include_unaffected=*/false));
    std::map<std::string, Names> alternates;
    for (const Backup& backup : found.backups) {
      for (const Alternate& alternate : backup.alternates) {
        alternates[found.NameOf(backup.destination)].insert(found.NameOf(alternate.neighbor.node));
      }
    }
    EXPECT_EQ(alternates, test.at("alternates").get<decltype(alternates)>()) << test.dump();
  }
}

TEST(FrRouting, HasTheSameRoutesAfterAFailure) {
  const std::filesystem::path file = RealNetworkFile("frr-routes/expected-after-failure.json");
  if (!std::filesystem::exists(file)) GTEST_SKIP() << file << " is absent";
  const nlohmann::json tests = nlohmann::json::parse(std::ifstream(file));
  ASSERT_FALSE(tests.empty());
  for (const nlohmann::json& test : tests) {
    ASSERT_OK_AND_ASSIGN(const FrrBackups found, RunFrrCase(test, /*include_unaffected=*/true));
    std::map<std::string, std::pair<Weight, Names>> routes;
    routes[test.at("root").get<std::string>()] = {};
    for (const Backup& backup : found.backups) {
      if (!backup.repair.has_value()) continue;
      auto& [distance, next_hops] = routes[found.NameOf(backup.destination)];
      distance = backup.repair->path.weight;
      for (const Neighbor& hop : backup.repair->next_hops) next_hops.insert(found.NameOf(hop.node));
    }
    decltype(routes) expected;
    for (const auto& [name, route] : test.at("routes").items()) {
      expected[name] = {route.at("distance").get<Weight>(), route.at("next_hops").get<Names>()};
    }
    EXPECT_EQ(routes, expected) << test.dump();
  }
}

}  // namespace
}  // namespace pathkeeper
