#include <cmath>
#include <fstream>
#include <map>
#include <numeric>
#include <sstream>
#include <string>
#include <vector>

#include "gtest/gtest.h"

#include "pathkeeper/core/graph/digraph.h"
#include "pathkeeper/core/search/matrix.h"
#include "pathkeeper/core/search/search.h"
#include "pathkeeper/tests/support/data_files.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// Reads the lines "FROM TO COST" that start with `prefix`, in tenths.
Digraph ReadArcLines(std::ifstream file, const std::string& prefix, bool two_way) {
  std::map<std::string, NodeIndex> nodes;
  const auto index = [&](const std::string& id) {
    return nodes.emplace(id, nodes.size()).first->second;
  };
  std::vector<WeightedLink> links;
  for (std::string line, from, to; std::getline(file, line);) {
    double cost = 0;
    if (!line.starts_with(prefix)) continue;
    std::istringstream(line.substr(prefix.size())) >> from >> to >> cost;
    const Weight weight = std::llround(10 * cost);
    links.push_back({index(from), index(to), weight, weight, two_way});
  }
  return {static_cast<NodeIndex>(nodes.size()), links};
}

void ExpectAllAlgorithmsAgree(const char* name, const std::string& prefix) {
  if (!std::filesystem::exists(RealNetworkFile(name))) GTEST_SKIP() << name << " is absent";
  for (const bool two_way : {false, true}) {
    const Digraph digraph = ReadArcLines(std::ifstream(RealNetworkFile(name)), prefix, two_way);
    ASSERT_GT(digraph.link_count(), 1000);
    std::vector<NodeIndex> targets(digraph.node_count());
    std::iota(targets.begin(), targets.end(), 0);
    const std::vector<NodeIndex> sources = {0, 100, 300};
    std::vector<MatrixCell> expected;
    for (const std::string_view algorithm : MatrixAlgorithmNames()) {
      if (algorithm == "breadth-first" || (algorithm == "thorup" && !two_way)) continue;
      std::vector<MatrixCell> cells;
      Budget budget;
      ASSERT_OK(FindMatrix(digraph.view(), {sources, targets}, {algorithm}, budget,
                           [&](const MatrixRow& row) {
                             cells.insert(cells.end(), row.cells.begin(), row.cells.end());
                             return true;
                           }));
      if (expected.empty()) expected = cells;
      EXPECT_TRUE(cells == expected) << algorithm;
    }
    Budget budget;
    EXPECT_OK(FindTree(digraph.view(), 0, {.verify = true}, budget));
  }
}

TEST(RealNetworks, AllAlgorithmsAgreeOnAs1239) {
  ExpectAllAlgorithmsAgree("rocketfuel/1239/weights.intra", "");
}

TEST(RealNetworks, AllAlgorithmsAgreeOnRome) { ExpectAllAlgorithmsAgree("dimacs/rome99.gr", "a "); }

}  // namespace
}  // namespace pathkeeper
