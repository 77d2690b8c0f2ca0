// What a structured file says is read, refused or told of. None of it is dropped in silence.

#include "absl/strings/str_replace.h"

#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

std::string FrrWith(const char* old_text, const char* new_text) {
  return absl::StrReplaceAll(SeedFile("json/frr.json"), {{old_text, new_text}});
}

std::string OneLinkWith(const std::string& members) {
  return "{" + members + R"(,"links":[{"source":"a","target":"b"}]})";
}

TEST(Keywords, FullWidthLettersMeanTheSame) {
  EXPECT_EQ(Load(FrrWith("Pseudo", "Ｐｓｅｕｄｏ")).data, Load(SeedFile("json/frr.json")).data);
  EXPECT_EQ(Load(OneLinkWith(R"("type":"ＮｅｔｗｏｒｋＧｒａｐｈ")")).format, "netjson");
  EXPECT_EQ(LinksOf("ｆｒｏｍ,ｔｏ,ＣＯＳＴ,ｄｉｒｅｃｔｅｄ\na,b,2,ｙｅｓ\n"), "a>b:2");
}

TEST(Keywords, WhatFrroutingNeverWritesIsRefused) {
  EXPECT_THAT(ReadGraph(FrrWith("Pseudo", "Psuedo")), Fails(kMalformed, "line 3: 'Psuedo'"));
  EXPECT_THAT(ReadGraph(FrrWith(R"("metric": 0)", R"("status": "Gone")")),
              Fails(kMalformed, "line 8: 'Gone' is not a status"));
  for (const char* mask : {R"("admin-group": "0x5")", R"("admin-group": 4294967296)"}) {
    EXPECT_THAT(ReadGraph(FrrWith(R"("admin-group": 5)", mask)),
                Fails(kMalformed, "line 5: 'admin-group'"));
  }
  for (const char* srlgs : {"9", R"([{"group": 9}])"}) {
    EXPECT_THAT(ReadGraph(FrrWith(R"([{"srlg": 9}])", srlgs)), Fails(kMalformed, "'srlgs'"));
  }
  EXPECT_THAT(ReadGraph(FrrWith(R"({"te-metric": 5})", "5")), Fails(kMalformed, "line 8: "));
}

TEST(Keywords, ADeletedVertexTakesItsEdgesAlong) {
  const LoadedGraph graph = Load(FrrWith(R"("vertex-type": "Pseudo")", R"("status": "Delete")"));
  EXPECT_EQ(graph.data.node_count(), 1U);
  EXPECT_THAT(graph.notices, Contains(HasSubstr("left out 3 edges")));
}

TEST(Keywords, TheDirectionMayStandAmongTheSettings) {
  EXPECT_EQ(LinksOf(OneLinkWith(R"("graph":{"directed":true})")), "a>b:1");
  EXPECT_EQ(LinksOf(OneLinkWith(R"("options":{"type":"directed"})")), "a>b:1");
  EXPECT_EQ(LinksOf(OneLinkWith(R"("directed":false,"graph":{"directed":true})")), "a-b:1");
  EXPECT_EQ(LinksOf(OneLinkWith(R"("graph":{"type":"backbone"})")), "a-b:1");
}

TEST(Keywords, AMistypedNetjsonTypeGetsANotice) {
  EXPECT_THAT(Load(OneLinkWith(R"("type":"NetworkGrpah")")).notices,
              Contains(HasSubstr("did you mean 'NetworkGraph'")));
}

TEST(Keywords, ExtendedAdminGroupsJoinTheOthers) {
  const LoadedGraph graph =
      Load(FrrWith(R"("te-metric": 20)", R"("extAdminGroup": {"bitPositions": [2, 40]})"));
  EXPECT_THAT(graph.data.link(0).tags,
              ::testing::ElementsAre("admin-group-0", "admin-group-2", "admin-group-40"));
}

TEST(Keywords, AListIsReadOrToldOf) {
  EXPECT_EQ(Load(OneLinkWith(R"("vertices":["a","b","c"])")).data.node_count(), 3U);
  EXPECT_THAT(Load(OneLinkWith(R"("routers":["a","b","c"])")).notices,
              Contains(HasSubstr("'routers' is not read")));
}

TEST(Keywords, NamesThatCouldPassForPositionsGetANotice) {
  EXPECT_THAT(
      Load(R"({"nodes":[{"name":"1"},{"name":"0"}],"links":[{"source":1,"target":0}]})").notices,
      Contains(HasSubstr("'1' is node 0")));
}

TEST(Keywords, PropertiesDoNotContradictTheirLink) {
  EXPECT_EQ(LinksOf(R"({"links":[{"source":"a","target":"b","properties":{"source":"survey"}}]})"),
            "a-b:1");
}

std::string Graphml(const std::string& node, const std::string& edge,
                    const std::string& after = "") {
  return R"(<graphml><key id="i" for="node" attr.name="id"/>
      <key id="w" for="edge" attr.name="weight"/><graph><node id="a">)" +
         node + R"(</node><edge source="a" target="a">)" + edge + "</edge></graph>" + after +
         "</graphml>";
}

TEST(Keywords, GraphmlDataIsNotLost) {
  EXPECT_EQ(Load(Graphml(R"(<data key="i">Paris</data>)", "")).data.node(0).label, "Paris");
  const std::string drawn =
      Graphml("", "<data key='g'><y:E><y:EdgeLabel>15</y:EdgeLabel></y:E></data>");
  EXPECT_THAT(Load(drawn).notices, Contains(HasSubstr("not read: 'label'")));
  EXPECT_EQ(LinksOf(drawn, {.cost = "label"}), "a-a:15");
  EXPECT_THAT(ReadGraph(Graphml("", "<data key='w'><v>7</v></data>")),
              Fails(kMalformed, "must be a single value"));
  EXPECT_THAT(ReadGraph(Graphml("", "", "<edge source='a' target='a'/>")),
              Fails(kMalformed, "outside the <graph>"));
}

TEST(Keywords, ASecondValueInGmlGetsANotice) {
  EXPECT_THAT(Load("graph [ edge [ source 0 target 1 source 1 target 2 ] ]").notices,
              Contains(HasSubstr("'source' is given twice")));
}

TEST(Keywords, AnSndlibLinkLosesNeitherItsCostNorItsNeighbour) {
  const std::string second = "<link id='L2'><source>b</source><target>a</target></link></links>";
  EXPECT_THAT(
      ReadGraph(absl::StrReplaceAll(SeedFile("graphml/sndlib.xml"), {{"</links>", second}})),
      Fails(kMalformed, "though other links do"));
  EXPECT_THAT(
      ReadGraph("NODES (\na\nb\n)\nLINKS (\nL1 ( a b ) 0 0 1 0 ( ) L2 ( b a ) 0 0 1 0 ( )\n)"),
      Fails(kMalformed, "line 6: "));
}

}  // namespace
}  // namespace pathkeeper
