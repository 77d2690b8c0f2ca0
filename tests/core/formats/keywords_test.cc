// Words that decide what a JSON file means. None may fall back to a default in silence.

#include "absl/strings/str_replace.h"
#include "samples.h"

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

}  // namespace
}  // namespace pathkeeper
