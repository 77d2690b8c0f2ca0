#include "pathkeeper/core/formats/read/read_graph.h"

#include <algorithm>

#include "pathkeeper/tests/support/data_files.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

std::string Repeated(std::string_view text, int count) {
  std::string result;
  while (count-- > 0) result += text;
  return result;
}

// Links from a to b with the given further members.
std::string JsonLinks(const std::vector<std::string>& members) {
  std::string json;
  for (const std::string& more : members) {
    json +=
        (json.empty() ? "{\"links\":[\n" : ",\n") + (R"({"source":"a","target":"b")" + more) + "}";
  }
  return json + "]}";
}

TEST(ReadGraph, NodeLinkJsonKeepsEveryField) {
  GraphData expected;
  expected.AddNode(
      {.id = "a", .label = "Zürich", .latitude = 47.4, .longitude = 8.5, .drained = true});
  expected.AddNode({.id = "2",
                    .latitude = 48.85,
                    .longitude = 2.35,
                    .up = false,
                    .transit_cost = 1.5,
                    .pseudonode = true});
  expected.AddLink({.id = "l1",
                    .source = "a",
                    .target = "2",
                    .cost = 2.5,
                    .reverse_cost = 3,
                    .delay = 0.04,
                    .bandwidth = 1e9,
                    .tags = {"gold"},
                    .srlgs = {"7"}});
  // Its position would name it "l1", which is taken.
  expected.AddLink(
      {.id = "l2", .source = "2", .target = "a", .cost = -1, .directed = true, .up = false});
  const LoadedGraph graph = Load(SeedFile("json/node-link.json"));
  EXPECT_EQ(graph.data, expected);
  EXPECT_EQ(
      graph.summary,
      "node-link JSON, 2 nodes, 2 links, costs from 'cost', 1 one-way and 1 two-way, 1 component");
  EXPECT_THAT(graph.notices, IsEmpty());
}

TEST(ReadGraph, TheOrderOfJsonKeysDoesNotMatter) {
  EXPECT_EQ(
      Load(
          R"({"edges":[{"target":"a","source":"b"}],"nodes":[{"id":"a"},{"id":"b"}],"directed":true})")
          .data,
      Load(
          R"({"directed":true,"nodes":[{"id":"a"},{"id":"b"}],"links":[{"source":"b","target":"a"}]})")
          .data);
}

TEST(ReadGraph, NodesWithoutIdsAreNamedByPosition) {
  EXPECT_EQ(LinksOf(R"({"nodes":[{"name":"x"},{"name":"y"}],"links":[{"source":1,"target":0}]})"),
            "1-0:1");
}

TEST(ReadGraph, NetJsonIsOneWayIfAPairIsListedInBothOrders) {
  const LoadedGraph graph = Load(SeedFile("json/netjson.json"));
  EXPECT_EQ(graph.format, "netjson");
  EXPECT_EQ(LinksOf(SeedFile("json/netjson.json")), "a>b:1.25 b>a:2");
  EXPECT_EQ(graph.data.node(0).label, "roof");
  EXPECT_EQ(graph.data.link(0).delay, 3);
}

TEST(ReadGraph, FrrDatabaseComesOutInOurUnits) {
  const std::string lan = "18446744073709551615";
  GraphData expected;
  expected.AddNode({.id = "192.0.2.1", .label = "r1"});
  expected.AddNode({.id = lan, .pseudonode = true});
  expected.AddLink({.id = "198.51.100.1",
                    .source = "192.0.2.1",
                    .target = lan,
                    .cost = 10,
                    .directed = true,
                    .delay = 1.5,
                    .bandwidth = 1e7,
                    .tags = {"admin-group-0", "admin-group-2"},
                    .srlgs = {"9"}});
  expected.AddLink(
      {.id = "198.51.100.2", .source = lan, .target = "192.0.2.1", .cost = 0, .directed = true});
  const LoadedGraph graph = Load(SeedFile("json/frr.json"));
  EXPECT_EQ(graph.data, expected);
  EXPECT_THAT(graph.notices, Contains(HasSubstr("left out 1 edge")));
  EXPECT_EQ(LinksOf(SeedFile("json/frr.json"), {.cost = "te-metric", .pair = true}),
            "192.0.2.1-" + lan + ":20/5");
}

TEST(ReadGraph, GraphmlHasDefaultsNestingAndADirectionForEachEdge) {
  const std::string file = SeedFile("graphml/mixed.graphml");
  EXPECT_EQ(LinksOf(file), "a>b:2.5 c>a:7 b-c:7");
  EXPECT_EQ(Load(file).data.node(0).label, "R&D");
  EXPECT_EQ(Load(file).data.link(2).id, "e");
}

TEST(ReadGraph, RepeatedGraphmlIdsAreLeftOutWithANotice) {
  const LoadedGraph graph = Load(R"(<graphml><graph><edge id="0" source="a" target="b"/>
                                    <edge id="0" source="b" target="c"/></graph></graphml>)");
  EXPECT_EQ(graph.data.LinkName(0), "l0");
  EXPECT_THAT(graph.notices, Contains(HasSubstr("not distinct")));
}

TEST(ReadGraph, GmlStringsHoldBracketsAndEntities) {
  GraphData expected;
  expected.AddNode({.id = "0", .label = "R&D [1] üA C&W", .latitude = 47.4, .longitude = 8.5});
  expected.AddLink({.id = "e0",
                    .source = "0",
                    .target = "1",
                    .cost = 2.5,
                    .directed = true,
                    .bandwidth = 1e10,
                    .tags = {"a", "b"}});
  EXPECT_EQ(Load(SeedFile("gml/strings.gml")).data, expected);
}

TEST(ReadGraph, AnUnreadableExtraInGmlGetsANoticeButACostGetsAnError) {
  EXPECT_THAT(Load("graph [ edge [ source 1 target 2\n bandwidth \"OC-48\" ] ]").notices,
              Contains(HasSubstr("line 1: bandwidth 'OC-48'")));
  EXPECT_EQ(LinksOf("graph [\n edge [ source 1 target 2 cost \"high\" ] ]"),
            "line 2: cost 'high' is not a finite number");
}

TEST(ReadGraph, CoordinatesThatAreNotDegreesAreLeftOut) {
  const LoadedGraph graph =
      Load(R"({"nodes":[{"id":1,"pos":[5,5]},{"id":2,"pos":[640,480]}],"links":[]})");
  EXPECT_FALSE(graph.data.HasCoordinates());
  EXPECT_THAT(graph.notices, Contains(HasSubstr("not degrees")));
}

TEST(ReadGraph, DimacsKeepsNodesThatHaveNoArcs) {
  EXPECT_EQ(Load(SeedFile("dimacs/small.gr")).summary,
            "DIMACS, 4 nodes, 3 links, costs from arc lengths, one-way, 3 components");
}

TEST(ReadGraph, RepetitaComesOutInOurUnits) {
  const GraphData graph = Load(SeedFile("repetita/small.graph")).data;
  ASSERT_EQ(graph.link_count(), 2U);
  EXPECT_EQ(graph.link(1), (Link{.id = "e1",
                                 .source = "b",
                                 .target = "a",
                                 .cost = 12,
                                 .directed = true,
                                 .delay = 0.293,
                                 .bandwidth = 2.5e6}));
  EXPECT_EQ(graph.node(0), (Node{.id = "a", .latitude = 47.4, .longitude = 8.5}));
  EXPECT_EQ(graph.node(1), Node{.id = "b"});
}

TEST(ReadGraph, SndlibTextAndXmlComeOutInOurUnits) {
  GraphData expected;
  expected.AddNode({.id = "a", .latitude = 47.4, .longitude = 8.5});
  expected.AddLink({.id = "L1", .source = "a", .target = "b", .cost = 2.5, .bandwidth = 4e7});
  for (const char* name : {"sndlib/native.txt", "graphml/sndlib.xml"}) {
    EXPECT_EQ(Load(SeedFile(name)).data, expected);
    EXPECT_EQ(LinksOf(SeedFile(name), {.cost = "setup_cost"}), "a-b:9");
  }
}

TEST(ReadGraph, SndlibCostsThatAreAllZeroBecomeOne) {
  EXPECT_EQ(LinksOf("NODES (\na\nb\n)\nLINKS (\nL ( a b ) 0 0 0.00 0 ( )\n)\n"), "a-b:1");
  EXPECT_EQ(LinksOf("a b 0\n"), "a-b:0");
}

TEST(ReadGraph, CostIsTheFirstOfTheKnownNamesInAnyCase) {
  std::string members;
  int cost = 2;
  for (const char* name : {"dist", "Distance", "LENGTH", "metric", "Weight", "cost"}) {
    members.insert(0, ",\"" + (name + ("\":" + std::to_string(++cost))));
    EXPECT_EQ(LinksOf(JsonLinks({members})), "a-b:" + std::to_string(cost));
  }
  EXPECT_EQ(LinksOf(JsonLinks({members}), {.cost = "length"}), "a-b:5");
  EXPECT_EQ(LinksOf(JsonLinks({members + R"(,"reverse_cost":9)"}), {.cost = "hops"}), "a-b:1");
  EXPECT_THAT(LinksOf(JsonLinks({members}), {.cost = "price"}),
              HasSubstr("no link has an attribute 'price'"));
}

TEST(ReadGraph, ACostMissingOnSomeLinksNamesTheFirst) {
  EXPECT_THAT(LinksOf(JsonLinks({R"(,"cost":1)", "", ""})),
              HasSubstr("line 3: the link from 'a' to 'b' has no 'cost'"));
  EXPECT_THAT(LinksOf(JsonLinks({"", "", R"(,"cost":1)"})),
              HasSubstr("line 2: the link from 'a' to 'b' has no 'cost'"));
  EXPECT_THAT(LinksOf(JsonLinks({R"(,"dist":1)", R"(,"cost":1,"dist":1)"})),
              HasSubstr("line 2: the link"));
}

TEST(ReadGraph, KilometresFollowGreatCircles) {
  // A quarter of the circumference at the mean radius, twice.
  EXPECT_EQ(
      LinksOf(
          R"({"nodes":[{"id":"n","lat":90,"lon":0},{"id":"e","lat":0,"lon":135},{"id":"w","lat":0,"lon":-135}],
                        "links":[{"source":"n","target":"e"},{"source":"e","target":"w"}]})",
          {.cost = "km"}),
      "n-e:10007.557 e-w:10007.557");
  EXPECT_THAT(LinksOf("a b", {.cost = "km"}), HasSubstr("node 'a' has no coordinates"));
}

TEST(ReadGraph, PairingPrefersEqualCostsAndLeavesLoneArcs) {
  EXPECT_EQ(LinksOf("a b 1\na b 2\nb a 2\nb a 3\nb c 4\nc c 5\n", {.pair = true}),
            "a-b:1/3 a-b:2 b>c:4 c>c:5");
  const LoadedGraph graph =
      Load("from,to,delay,bandwidth,tags\na,b,1,5,x\nb,a,2,9,y\n", {.pair = true});
  EXPECT_EQ(graph.data.link(0),
            (Link{.source = "a", .target = "b", .delay = 2, .bandwidth = 5, .tags = {"x", "y"}}));
  EXPECT_THAT(graph.notices, Contains(HasSubstr("differ in more than cost")));
}

TEST(ReadGraph, MalformedFilesAreRefusedWithTheirLine) {
  const std::pair<std::string, const char*> kCases[] = {
      {"{\"nodes\":[],\n\"links\":[}", "line 2: malformed JSON"},
      {"{\"nodes\":[{\"id\":1},\n{\"id\":1}],\"links\":[]}",
       "line 2: a second node has the id '1'"},
      {"{\"nodes\":[{\"id\":1},\n{}],\"links\":[]}", "line 2: the node has no id"},
      {"{\"nodes\":[\"Paris\"],\"links\":[\n{\"source\":\"Paris\",\"target\":\"Pari\"}]}",
       "line 2: the link's target 'Pari' is not the id of any listed node; did you mean 'Paris'?"},
      {JsonLinks({R"(,"id":"x")", R"(,"id":"x")"}), "line 3: a second link has the id 'x'"},
      {JsonLinks({R"(,"cost":1,"cost":2)"}), "line 2: 'cost' is given twice"},
      {JsonLinks({R"(,"cost":[1])"}), "line 2: cost must be a single value"},
      {JsonLinks({R"(,"cost":1e999)"}), "line 2: malformed JSON"},
      {JsonLinks({R"(,"directed":true,"reverse_cost":2)"}), "cannot have a reverse cost"},
      {R"({"name":"x"})", "the JSON is not a graph"},
      {"<graphml>\n<graph>\n</graphml>", "line 3: malformed XML"},
      {"<graphml><graph>\n<hyperedge/></graph></graphml>", "line 2: a <hyperedge>"},
      {"<!DOCTYPE g [<!ENTITY e \"text\">]><graphml><graph><node id=\"&e;\"/></graph></graphml>",
       "entities are not expanded"},
      {"graph [\n node [ id ]\n]", "line 2: 'id' has no value"},
      {"p sp 2 1\ra 1 3 1\r", "line 2: node 3 is not between 1 and 2"},
      {"p sp 2 1\r\na 1 2 1\r\na 2 1 1\r\n", "line 3: there are more arcs"},
      {"p sp 2 1\na 1 2 nan\n", "line 2: an arc must be"},
      {"digraph { a -> b }", "looks like DOT"},
      {"%%MatrixMarket matrix coordinate\n2 2 1\n1 2 5\n", "looks like Matrix Market"},
      {"BZh91AY&SY", "bzip2 -dc"},
      {" \n", "the file is empty"},
  };
  for (const auto& [bytes, message] : kCases)
    EXPECT_THAT(ReadGraph(bytes), Fails(kMalformed, message)) << bytes;
}

TEST(ReadGraph, GzipMayHaveSeveralMembersAndMustBeWhole) {
  const std::string both = Gzip("a b 1\n") + Gzip("b c 2\n");
  EXPECT_EQ(LinksOf(both), "a-b:1 b-c:2");
  EXPECT_THAT(LinksOf(both.substr(0, both.size() - 1)), HasSubstr("truncated"));
  std::string damaged = both;
  damaged[damaged.size() - 6] ^= 1;
  EXPECT_THAT(LinksOf(damaged), HasSubstr("damaged"));
  EXPECT_EQ(Load(Gzip(Repeated("a b 123\n", 16384))).data.link_count(), 16384U);
}

TEST(ReadGraph, LimitsAreEnforced) {
  const std::string rows = Repeated("a b\n", 1000);
  EXPECT_OK(ReadGraph(
      rows,
      {.limits = {.max_bytes = 4000, .max_line_bytes = 3, .max_nodes = 2, .max_links = 1000}}));
  EXPECT_THAT(ReadGraph(rows, {.limits = {.max_bytes = 3999}}), Fails(kOverLimit, "the file"));
  EXPECT_THAT(ReadGraph(Gzip(rows), {.limits = {.max_bytes = 3999}}),
              Fails(kOverLimit, "decompressed"));
  EXPECT_THAT(ReadGraph(rows, {.limits = {.max_line_bytes = 2}}),
              Fails(kOverLimit, "line 1: the line"));
  EXPECT_THAT(ReadGraph(rows, {.limits = {.max_nodes = 1}}), Fails(kOverLimit, "1 nodes"));
  EXPECT_THAT(ReadGraph(rows, {.limits = {.max_links = 999}}), Fails(kOverLimit, "line 1000"));
  for (const std::string& deep : {Repeated("[", 100'000), Repeated("graph [ ", 100'000),
                                  Repeated("<a>", 100'000) + Repeated("</a>", 100'000)}) {
    EXPECT_THAT(ReadGraph(deep), Fails(kOverLimit, "nesting"));
  }
}

TEST(ReadGraph, AHeaderIsNotTakenAtItsWord) {
  EXPECT_THAT(ReadGraph("p sp 1000000000 1\na 1 2 3\n"), Fails(kOverLimit, "nodes"));
  EXPECT_THAT(ReadGraph("p sp 40000000 1\na 1 2 3\n"), Fails(kOverLimit, "without arcs"));
  EXPECT_THAT(ReadGraph("p sp 40000000 200000000\na 1 2 3\n"), Fails(kMalformed, "truncated"));
  EXPECT_THAT(ReadGraph("NODES 1000000000\nlabel x y\n"), Fails(kMalformed, "truncated"));
}

TEST(ReadGraph, ProgressRisesToTheTotal) {
  const std::string rows = Repeated("left right 1\n", 50'000);
  std::vector<uint64_t> reports;
  Load(rows, {.progress = [&](uint64_t done, uint64_t total) {
         EXPECT_EQ(total, rows.size());
         reports.push_back(done);
       }});
  ASSERT_GE(reports.size(), 3U);
  EXPECT_TRUE(std::is_sorted(reports.begin(), reports.end()));
  EXPECT_EQ(reports.back(), rows.size());
}

TEST(ReadGraph, ErrorsNameTheFileAndWrongOptions) {
  EXPECT_THAT(ReadGraphFile(ProjectFile("no-such.csv")),
              Fails(absl::StatusCode::kNotFound, "no-such.csv: cannot open"));
  EXPECT_THAT(ReadGraphFile(ProjectFile("tests/fuzz/seeds/dimacs/small.gr"), {.format = "gml"}),
              Fails(kMalformed, "small.gr: line "));
  EXPECT_THAT(ReadGraph("a b", {.format = "yaml"}), Fails(kMalformed, "--format takes json, "));
  EXPECT_THAT(ReadGraph("a b", {.encoding = "runes"}), Fails(kMalformed, "unknown encoding"));
}

TEST(ReadGraph, KeywordsMayBeInAnyCase) {
  EXPECT_EQ(LinksOf("graph [ Directed 1 Node [ id 0 ] node [ id 1 ] EDGE [ source 0 target 1 ] ]"),
            "0>1:1");
  EXPECT_EQ(LinksOf(R"({"type":"networkgraph","links":[{"source":"a","target":"b"},
                                                       {"source":"b","target":"a"}]})"),
            "a>b:1 b>a:1");
  const LoadedGraph lan = Load(R"({"ted":{"vertices":[{"vertex-id":1,"vertex-type":"PSEUDO"}]}})");
  ASSERT_EQ(lan.data.node_count(), 1U);
  EXPECT_TRUE(lan.data.node(0).pseudonode);
}

TEST(ReadGraph, AGmlLinkUnderAnotherKeyIsNotDropped) {
  EXPECT_THAT(ReadGraph("graph [ node [ id 0 ]\nlink [ source 0 target 0 ] ]"),
              Fails(kMalformed, "line 2: 'link' has a source and a target"));
}

TEST(ReadGraph, GraphmlValuesMayBeXmlAttributesOrInPieces) {
  EXPECT_EQ(LinksOf(R"(<graphml><graph><edge source="a" target="b" weight="5"/>
      <edge source="b" target="c"><data key="weight">1<!-- was 2 -->5<![CDATA[0]]></data></edge>
      </graph></graphml>)"),
            "a-b:5 b-c:150");
}

TEST(ReadGraph, SaysThatNodesWithoutIdsGoByPosition) {
  EXPECT_THAT(ReadGraph(R"({"nodes":[{"name":"a"}],"links":[{"source":"a","target":"a"}]})"),
              Fails(kMalformed, "'a' is not the position of a node"));
}

}  // namespace
}  // namespace pathkeeper
