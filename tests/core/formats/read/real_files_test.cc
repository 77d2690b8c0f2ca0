#include <algorithm>
#include <set>
#include <tuple>

#include "pathkeeper/core/model/diff.h"
#include "pathkeeper/tests/support/data_files.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

struct RealFile {
  std::string name;
  size_t nodes;
  size_t links;
};

size_t Occurrences(std::string_view text, std::string_view word) {
  size_t count = 0;
  for (size_t at = text.find(word); at != text.npos; at = text.find(word, at + 1)) ++count;
  return count;
}

// The counts are those that the files' makers state, or come from counting lines and keys.
std::vector<RealFile> CountedFiles() {
  std::vector<RealFile> files = {{"caida/caida-as-rel.txt", 41'203, 121'309},
                                 {"dimacs/USA-road-d.NY.gr.gz", 264'346, 733'846},
                                 {"dimacs/rome99.gr", 3353, 8870},
                                 {"frr-ted/isis_step1.json", 4, 14},
                                 {"frr-ted/isis_step2.json", 4, 10},
                                 {"frr-ted/ospf_step1.json", 5, 9},
                                 {"frr-ted/ospf_step2.json", 5, 7},
                                 {"frr-ted/ospf_step3.json", 4, 6},
                                 {"frr-ted/ospf_step4.json", 4, 6},
                                 {"netjson/network-graph.json", 2, 1},
                                 {"netjson/ninux-roma.json", 147, 191},
                                 {"repetita/Geant2012.graph", 40, 122},
                                 {"repetita/Interoute.graph", 110, 316},
                                 {"repetita/rf1221_real_hard.graph", 104, 302},
                                 {"repetita/rf1239_real_hard.graph", 315, 1944},
                                 {"repetita/rf1755_real_hard.graph", 87, 322},
                                 {"topohub/3356.json", 404, 1997},
                                 {"topohub/Abilene.json", 11, 14},
                                 {"topohub/germany50.json", 50, 88},
                                 {"topohub/world.json", 3815, 5189}};
  for (const RealFile& map :
       {RealFile{"1221", 108, 306}, {"1239", 315, 1944}, {"1755", 87, 322}, {"3967", 79, 294}}) {
    for (const char* kind : {"/weights.intra", "/latencies.intra"}) {
      files.push_back({"rocketfuel/" + map.name + kind, map.nodes, map.links});
    }
  }
  for (const RealFile& map : {RealFile{"abilene", 12, 15},
                              {"cost266", 37, 57},
                              {"germany50", 50, 88},
                              {"polska", 12, 18}}) {
    for (const char* kind : {".txt", ".xml"})
      files.push_back({"sndlib/" + map.name + kind, map.nodes, map.links});
  }
  return files;
}

class RealFiles : public ::testing::Test {
 protected:
  void SetUp() override {
    if (!std::filesystem::exists(RealNetworkFile("zoo")))
      GTEST_SKIP() << "needs " << RealNetworkFile("");
  }

  static std::string Bytes(std::string_view name) { return FileBytes(RealNetworkFile(name)); }
  static GraphData Graph(std::string_view name, const ReadOptions& options = {}) {
    return Load(Bytes(name), options).data;
  }

  // The data folder also holds files that are not graphs, and may grow. So this takes the files
  // that are counted above, which must all be there, and the collections whose text shows their
  // counts.
  static std::vector<RealFile> GraphFiles() {
    std::vector<RealFile> files = CountedFiles();
    for (const std::string& name : Collection("zoo/gml/", ".gml")) {
      const std::string text = Bytes(name);
      files.push_back({name, Occurrences(text, "\n  node ["), Occurrences(text, "\n  edge [")});
    }
    for (const std::string& name : Collection("zoo/graphml/", ".graphml")) {
      const std::string text = Bytes(name);
      files.push_back({name, Occurrences(text, "<node "), Occurrences(text, "<edge ")});
    }
    for (const std::string& name : Collection("frr-routes/topo", ".json")) {
      const std::string text = Bytes(name);
      const size_t links = Occurrences(text, "\"source\"");
      files.push_back({name, Occurrences(text, "\"id\"") - links, links});
    }
    return files;
  }

  // The files whose names within the data folder start and end this way. There must be some.
  static std::vector<std::string> Collection(std::string_view start, std::string_view end) {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(RealNetworkFile(""))) {
      std::string name = entry.path().lexically_relative(RealNetworkFile("")).string();
      if (name.starts_with(start) && name.ends_with(end)) names.push_back(std::move(name));
    }
    EXPECT_FALSE(names.empty()) << "no file matches " << start << "*" << end;
    return names;
  }
};

TEST_F(RealFiles, EachLoadsWithTheRightCountsAndSurvivesExport) {
  for (const RealFile& file : GraphFiles()) {
    SCOPED_TRACE(file.name);
    ASSERT_OK_AND_ASSIGN(const LoadedGraph graph, ReadGraphFile(RealNetworkFile(file.name)));
    EXPECT_EQ(graph.data.node_count(), file.nodes);
    EXPECT_EQ(graph.data.link_count(), file.links);
    const bool roads = file.name.starts_with("dimacs");
    EXPECT_TRUE(Load(Export(graph.data, roads ? "dimacs" : "json")).data == graph.data);
    if (file.links < 10'000) {
      EXPECT_TRUE(Load(Export(graph.data, "graphml")).data == graph.data);
    }
  }
}

// The two forms list the links in different orders.
TEST_F(RealFiles, EachZooNetworkIsTheSameFromGmlAndGraphml) {
  const auto links = [](const GraphData& graph) {
    std::multiset<
        std::tuple<std::string, std::string, std::string, double, bool, std::optional<double>>>
        set;
    for (size_t i = 0; i < graph.link_count(); ++i) {
      const Link link = graph.link(i);
      set.emplace(link.id, link.source, link.target, link.cost, link.directed, link.bandwidth);
    }
    return set;
  };
  for (const auto& entry : std::filesystem::directory_iterator(RealNetworkFile("zoo/gml"))) {
    const std::string name = entry.path().stem().string();
    const GraphData gml = Graph("zoo/gml/" + name + ".gml");
    const GraphData graphml = Graph("zoo/graphml/" + name + ".graphml");
    ASSERT_EQ(gml.node_count(), graphml.node_count()) << name;
    for (size_t i = 0; i < gml.node_count(); ++i)
      EXPECT_TRUE(gml.node(i) == graphml.node(i)) << name;
    EXPECT_TRUE(links(gml) == links(graphml)) << name;
  }
}

TEST_F(RealFiles, SndlibTextAndXmlAgree) {
  for (const std::string name : {"abilene", "cost266", "germany50", "polska"}) {
    EXPECT_EQ(Graph("sndlib/" + name + ".txt"), Graph("sndlib/" + name + ".xml"));
  }
}

TEST_F(RealFiles, TheChoicesAreTheRightOnes) {
  EXPECT_EQ(
      Load(Bytes("caida/caida-as-rel.txt")).summary,
      "CAIDA AS relationships, 41203 nodes, 121309 links, each link costs 1, two-way, 1 component");
  EXPECT_EQ(Load(Bytes("rocketfuel/1239/weights.intra"), {.pair = true}).summary,
            "edge list, 315 nodes, 972 links, costs from column 3, two-way (paired), 1 component");
  EXPECT_THAT(Load(Bytes("rocketfuel/1221/weights.intra")).summary,
              ::testing::EndsWith("one-way (some pair is listed in both orders), 3 components"));
}

TEST_F(RealFiles, KilometresAgreeWithTopoHub) {
  const GraphData theirs = Graph("topohub/Abilene.json");
  const GraphData ours = Graph("zoo/gml/Abilene.gml", {.cost = "km"});
  ASSERT_EQ(ours.link_count(), theirs.link_count());
  for (size_t i = 0; i < ours.link_count(); ++i)
    EXPECT_NEAR(ours.link(i).cost / theirs.link(i).cost, 1, 0.001);
}

TEST_F(RealFiles, RepetitaDelaysAgreeWithRocketfuelsMilliseconds) {
  const GraphData repetita = Graph("repetita/rf1239_real_hard.graph");
  const GraphData rocketfuel = Graph("rocketfuel/1239/latencies.intra");
  ASSERT_EQ(repetita.link_count(), rocketfuel.link_count());
  for (size_t i = 0; i < repetita.link_count(); ++i)
    EXPECT_EQ(repetita.link(i).delay, rocketfuel.link(i).cost);
}

TEST_F(RealFiles, SuccessiveFrrDumpsDifferOnlyInWhatChanged) {
  const std::vector<Change> removals = {RemoveLink{{"10.0.1.1"}}, RemoveLink{{"10.0.1.2"}}};
  EXPECT_TRUE(
      DiffGraphs(Graph("frr-ted/ospf_step1.json"), Graph("frr-ted/ospf_step2.json")).changes ==
      removals);
}

}  // namespace
}  // namespace pathkeeper
