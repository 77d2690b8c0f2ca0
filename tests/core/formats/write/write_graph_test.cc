#include "pathkeeper/core/formats/write/write_graph.h"

#include <cmath>
#include <sstream>

#include "absl/strings/str_split.h"

#include "pathkeeper/core/base/text.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::vector<std::string> Losses(const GraphData& graph, std::string_view format) {
  std::ostringstream out;
  return WriteGraph(graph, format, out).value();
}

TEST(WriteGraph, JsonAndGraphmlLoadBackTheSame) {
  Random random(1);
  for (int round = 0; round < 300; ++round) {
    for (const std::string format : {"json", "graphml"}) {
      const GraphData graph = AwkwardGraph(random, /*control_characters=*/format == "json");
      const LoadedGraph again = Load(Export(graph, format));
      ASSERT_EQ(again.data, graph) << format;
      ASSERT_THAT(again.notices, IsEmpty());
      ASSERT_THAT(Losses(graph, format), IsEmpty());
    }
  }
  for (const char* format : {"json", "graphml", "dimacs"})
    EXPECT_EQ(Load(Export({}, format)).data, GraphData());
}

TEST(WriteGraph, CsvLoadsBackTheSameLinks) {
  Random random(2);
  for (int round = 0; round < 500; ++round) {
    const GraphData graph = AwkwardGraph(random, /*control_characters=*/false);
    const std::string csv = Export(graph, "csv");
    const GraphData again = Load(csv).data;
    ASSERT_EQ(again.link_count(), graph.link_count()) << csv;
    for (size_t i = 0; i < graph.link_count(); ++i)
      ASSERT_TRUE(again.link(i) == graph.link(i)) << csv;
  }
}

TEST(WriteGraph, NoFormatLetsAControlCharacterThrough) {
  Random random(3);
  for (int round = 0; round < 100; ++round) {
    GraphData graph = AwkwardGraph(random, /*control_characters=*/true);
    graph.AddLink({.source = "\xFF\x1b", .target = "\x07"});
    for (const std::string& format : WriteFormatNames()) {
      const std::vector<std::string> lines = absl::StrSplit(Export(graph, format), '\n');
      for (const std::string& line : lines) ASSERT_EQ(Printable(line), line) << format;
    }
    EXPECT_THAT(Losses(graph, "graphml"), Contains(HasSubstr("spelt out")));
    EXPECT_THAT(Losses(graph, "csv"), Contains(HasSubstr("spelt out")));
  }
}

TEST(WriteGraph, NamesStayTextInCsvAndDot) {
  GraphData graph;
  graph.AddLink({.source = "=1+1", .target = " @x;=2", .cost = -2, .tags = {"-a", "b"}});
  graph.AddLink({.source = "a\"];\\N", .target = "&lt;", .directed = true, .up = false});
  EXPECT_EQ(Export(graph, "csv"), R"(source,target,cost,up,tags,directed
'=1+1,"\x20@x;=2",-2,,'-a b,false
"a""];\N","&lt;",1,false,,true
)");
  EXPECT_EQ(Export(graph, "dot"), R"(digraph {
  "=1+1";
  " @x;=2";
  "a\"];\\N";
  "&amp;lt;";
  "=1+1" -> " @x;=2" [label="-2", cost="-2", tags="-a b", dir=none];
  "a\"];\\N" -> "&amp;lt;" [label="1", cost="1", up="false", style=dashed];
}
)");
}

TEST(WriteGraph, SaysWhatAFormatCannotHold) {
  GraphData graph;
  graph.AddNode({.id = "alone", .label = "x", .drained = true});
  graph.AddLink(
      {.id = "e", .source = "a", .target = "b", .cost = 2.5, .reverse_cost = 3, .delay = 1});
  graph.AddLink({.source = "a", .target = "b", .up = false});
  EXPECT_THAT(Losses(graph, "csv"), ElementsAre("CSV cannot hold a node's label, drained",
                                                "CSV cannot hold 1 node without links"));
  EXPECT_EQ(Export(graph, "dimacs"), "p sp 3 2\na 2 3 2.5\na 3 2 3\n");
  EXPECT_THAT(
      Losses(graph, "dimacs"),
      ElementsAre(HasSubstr("node ids"), HasSubstr("label, drained"), HasSubstr("link's id, delay"),
                  HasSubstr("two arcs"), HasSubstr("leaves out 1 link"), HasSubstr("fractions")));
}

TEST(WriteGraph, RefusesWhatItCannotDo) {
  GraphData graph;
  std::ostringstream out;
  EXPECT_THAT(WriteGraph(graph, "yaml", out), Fails(kMalformed, "--format takes json, "));
  std::ostream broken(nullptr);
  EXPECT_THAT(WriteGraph(graph, "json", broken), Fails(absl::StatusCode::kDataLoss, "in full"));
  graph.AddLink({.source = "a", .target = "b", .cost = HUGE_VAL});
  EXPECT_THAT(WriteGraph(graph, "json", out), Fails(kMalformed, "not finite"));
  EXPECT_EQ(out.str(), "");
}

TEST(WriteGraph, TheExtensionNamesTheFormat) {
  EXPECT_EQ(WriteFormatForPath("maps/NY.GR"), "dimacs");
  EXPECT_EQ(WriteFormatForPath("a.csv.gz"), "");
}

}  // namespace
}  // namespace pathkeeper
