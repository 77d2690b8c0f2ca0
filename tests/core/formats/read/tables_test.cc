#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::HasSubstr;

constexpr std::string_view kCleanTable =
    "source,target,cost\nZürich,\"Köln, Dom\",2.5\nBern,Zürich,1200\n";

TEST(Tables, EveryWayOfSavingGivesTheSameGraph) {
  const std::string clean(kCleanTable);
  const std::string kVariants[] = {
      "\uFEFF" + clean,
      Recode("\uFEFF" + clean, "UTF-16LE"),
      Recode("\uFEFF" + clean, "UTF-16BE"),
      Recode(clean, "UTF-16LE"),
      Recode("\uFEFF" + clean, "UTF-32LE"),
      Recode(clean, "WINDOWS-1252"),
      Gzip(Recode(clean, "UTF-16")),
      "source,target,cost\r\nZürich,\"Köln, Dom\",2.5\r\nBern,Zürich,1200",
      "source,target,cost\rZürich,\"Köln, Dom\",2.5\rBern,Zürich,1200\r",
      "Weight;To;From\n2,5;Köln, Dom;Zürich\n1.200;Zürich;Bern\n",
      "sep=;\nsrc;dst;metric;\nZürich;Köln, Dom;2,50;\n;;;\nBern;Zürich;1\u00A0200,0;\n",
      "From Node\tTo Node\tCost (ETX)\nZürich\tKöln, Dom\t2.5\nBern\tZürich\t1,200\n",
      " source , target , cost \n\n  Zürich\u00A0, \"Köln, Dom\" , 2.5\n \nBern,Zürich,1.2E+03\n",
      R"("source","target","cost"
"Zürich","Köln, Dom","2,5"
"","",""
"Bern","Zürich","1200"
)",
      "Links from east to west,,\nExported,2024-05-01,\n,,\n" + clean,
      "# a comment\n% another\n" + clean + "// and a last\n",
      ",source,target,cost,note\n0,Zürich,\"Köln, Dom\",2.5,\"two\nlines\"\n1,Bern,Zürich,1200,\n",
      "from,to,cost\nZürich,\"Köln, Dom\",2.5\nfrom,to,cost\nBern,Zürich,1200\n",
      "Backbone\nZürich,\"Köln, Dom\",2.5\nBern,Zürich,1200\n",
      "Zürich|Köln, Dom|2.5\nBern|Zürich|1200\n",
      "Zürich   \"Köln, Dom\"\t2.5 # the fast one\nBern Zürich +1200\n",
      "Links from east to west\nfrom to cost\nZürich \"Köln, Dom\" 2.5\nBern Zürich 1200\n",
      "# source,target,hops,cost\nZürich,\"Köln, Dom\",1,2.5\nBern,Zürich,1,1200\n",
      "# Columns: to from cost\n# exported today\n\"Köln, Dom\" Zürich 2.5\nZürich Bern 1200\n",
      "|from|to|cost|\n|:--|---|--:|\n| Zürich | Köln, Dom | 2.5 |\n|Bern|Zürich|1200|\n",
      "from,to,cost\nZürich,\"Köln, Dom\",2.5 # 10G\nFrom,To,Cost\nBern,Zürich,1200 #old\n",
      "3\nZürich \"Köln, Dom\" 2.5\nBern Zürich 1200\n",
      "Here,There,Metric\nZürich,\"Köln, Dom\",2.5\nBern,Zürich,1200\n",
  };
  for (const std::string& variant : kVariants) {
    EXPECT_EQ(LinksOf(variant), "Zürich-Köln, Dom:2.5 Bern-Zürich:1200") << variant;
  }
}

TEST(Tables, GuessesAreAnnounced) {
  const std::pair<std::string, const char*> kCases[] = {
      {Recode(kCleanTable, "WINDOWS-1252"), "read as Windows-1252, giving 'Zürich'"},
      {"My network\n" + std::string(kCleanTable), "as a title: 'My network'"},
      {"x,y\n1,2\n2,3\n", "line 1 is read as a header"},
      {"from,to,price\na,b,3\n", "not read: 'price'; --cost can name one"},
      {"from,to,capacity\na,b,3\n", "'capacity' has no unit"},
      {"Paris,Bern\nBern,PARIS\n", "'Paris' and 'PARIS'"},
      {"Zu\u0308rich,Bern\nBern,Zürich\n", "so they are two nodes"},
      {"Ｒ１,Bern\nBern,R1\n", "so they are two nodes"},
      {"from,to\n#1,b\nb,c\n", "line 2 is skipped as a comment"},
      {"1,2\n2.0,3\n", "'2' and '2.0'"},
      {"von,nach\nBern,Genf\nGenf,Lyon\n", "no other link has 'von' or 'nach'"},
      {"\nBackbone links 2024\na b 2\nb c 3\n", "line 2 is read as a link, though"},
      {"von,nach\nBern,Genf\n", "no other link has 'von' or 'nach'"},
      {"Paris links\nParis Bern\n", "no other link has 'links'"},
      {"Paris metro 2024\nParis Bern 3\n", "no other link has 'metro'"},
      {"4 3\n1 2 5\n2 3 5\n3 4 5\n", "line 1 is skipped as a line of counts"},
      {"3 9\n1 2\n1 3\n", "if it counts 9 links, the file is cut short"},
      {"4 4\n1 2\n2 3\n3 4\n", "if it counts 4 links, the file is cut short"},
      {"0,1,2\n1,2,5\n2,3,7\n", "no other link has '0'"},
      {"a b\nb c\n(2 rows)\n", "line 3 is read as a link, though no other link has '(2'"},
      {"a,b\nb,Hall # B\n", "the end of 'Hall # B' is skipped as a comment"},
      {"# u v capacity\na b 100\n", "line 1 may call it 'capacity'"},
      {"a\tb\t1.270\nb\tc\t570\n", "'1.270' is read as a fraction"},
      {"Łódź,Bern\nBern,ŁÓDŹ\n", "so they are two nodes"},
      {"node1,node2,up\nnode2,node3,up\n", "line 1 is read as a header; if it is a link"},
      {"# to from delay\n# today\na b 5\n", "named by the comment on line 1"},
      {"1\t2\t-1\n2\t3\t0\n", "use --format caida"},
  };
  for (const auto& [bytes, notice] : kCases)
    EXPECT_THAT(Load(bytes).notices, Contains(HasSubstr(notice))) << bytes;
}

TEST(Tables, APlainTableNeedsNoNotice) {
  for (const char* bytes :
       {"1 2\n2 3\n3 1\n", "a,b\nc,d\nd,b\n", "1 2 0\n2 3 1\n", "3 1\n1 2\n2 3\n",
        "3 4\n1 2\n2 3\n", "a b 2000\nb c 1500\n", "0 1 2\n1 2 3\n", "a,b\nb,network\n",
        "a\tb\t1.270\nb\tc\t2.5\n", "a,b,2 # 10G\nb,Rack # 1,3\n"}) {
    EXPECT_THAT(Load(bytes).notices, ::testing::IsEmpty()) << bytes;
  }
}

TEST(Tables, WhatIsAmbiguousIsRefusedUntilItsFlagSettlesIt) {
  struct Case {
    std::string bytes;
    const char* flag;
    ReadOptions options;
    const char* links;
  };
  const Case kCases[] = {
      {"a;b;1,250\n", "--decimal", {.decimal = ","}, "a-b:1.25"},
      {"a;b;1.250\n", "--decimal", {.decimal = ","}, "a-b:1250"},
      {"a,b,\"1,250\"\n", "--decimal", {.decimal = "."}, "a-b:1250"},
      {"a b 2,5\n", "--delimiter", {.delimiter = "space"}, "a-b:2.5"},
      {"New York,Reno,x\n", "--delimiter", {.cost = "hops", .delimiter = ","}, "New York-Reno:1"},
      {"\tBern\t2\n\tRome\t3\n", "--delimiter", {.delimiter = "space"}, "Bern-2:1 Rome-3:1"},
      {"a b 7 2\n", "--columns", {.columns = "to,from,-,cost"}, "b-a:2"},
      {"de,à,coût\na,b,2\n", "--header", {.columns = "from,to,cost", .header = true}, "a-b:2"},
      {"3 2\n1 2\n1 3\n", "--header", {.header = true}, "1-2:1 1-3:1"},
      {"3 2\n1 2\n1 3\n", "--no-header", {.header = false}, "3-2:1 1-2:1 1-3:1"},
      {"3 2\na b\nb c\n", "--header", {.header = true}, "a-b:1 b-c:1"},
      {"3 3 2\n1 2 7\n1 3 8\n", "--header", {.header = true}, "1-2:7 1-3:8"},
      {"5 3\n1 2\n2 3\n3 1\n", "--header", {.header = true}, "1-2:1 2-3:1 3-1:1"},
      {"3 2\n1 2\n2 1\n2 3\n3 2\n", "--header", {.header = true}, "1>2:1 2>1:1 2>3:1 3>2:1"},
      {"3 9\n1 2 7\n1 3 8\n", "counts 9 links, and 2 follow", {.header = true}, "1-2:7 1-3:8"},
      {Recode("Москва,Тверь,2\n", "CP1251"),
       "--encoding",
       {.encoding = "cp1251"},
       "Москва-Тверь:2"},
  };
  for (const Case& test : kCases) {
    EXPECT_THAT(LinksOf(test.bytes), AllOf(HasSubstr("line 1: "), HasSubstr(test.flag)));
    EXPECT_EQ(LinksOf(test.bytes, test.options), test.links);
  }
}

TEST(Tables, AFirstRowThatIsNoLinkCanBeLeftOut) {
  EXPECT_EQ(LinksOf("3 2\n0 1 7\n0 2 8\n"), "0-1:7 0-2:8");
  EXPECT_EQ(LinksOf("% a matrix\n3 3 2\n1 2\n1 3\n"), "1-2:1 1-3:1");
  EXPECT_EQ(LinksOf("Backbone links 2024\na b 2\nb c 3\n", {.header = true}), "a-b:2 b-c:3");
  EXPECT_EQ(LinksOf("von,nach\nBern,Genf\n", {.header = true}), "Bern-Genf:1");
  EXPECT_THAT(LinksOf("1 2\n2 3 5\n3 4 6\n"), HasSubstr("line 1: the row has 2 cells"));
}

TEST(Tables, NoHeaderMakesAnyFirstRowALink) {
  EXPECT_EQ(LinksOf("from,to\nBern,Genf\n", {.header = false}), "from-to:1 Bern-Genf:1");
  EXPECT_EQ(LinksOf("x,y\n1,2\n2,3\n", {.header = false}), "x-y:1 1-2:1 2-3:1");
  EXPECT_THAT(Load("a,b\nc,d\n", {.header = false}).notices, ::testing::IsEmpty());
}

TEST(Tables, ALaterNumberSettlesTheDecimalMark) {
  EXPECT_EQ(LinksOf("a;b;1,250\nb;c;2,5\n"), "a-b:1.25 b-c:2.5");
  EXPECT_EQ(LinksOf("a;b;1,250\nb;c;2.5\n"), "a-b:1250 b-c:2.5");
  EXPECT_THAT(LinksOf("a;b;2,5\nb;c;2.5\n"), HasSubstr("line 2: cost '2.5' does not fit"));
}

TEST(Tables, CommasAndSpacesInNamesDoNotSplitThem) {
  EXPECT_EQ(LinksOf("San+Jose,+CA1 Reno,+NV2 2.5\n"), "San+Jose,+CA1-Reno,+NV2:2.5");
  EXPECT_EQ(LinksOf("Router 1,Router 2\nRouter 2,Router 3\n"),
            "Router 1-Router 2:1 Router 2-Router 3:1");
}

TEST(Tables, ProseInACommentIsNoHeader) {
  for (const std::string comment :
       {"# from -> to", "# Edges: from -> to\n# in km", "# src dst w"}) {
    EXPECT_EQ(LinksOf(comment + "\n1 2 7\n"), "1-2:7") << comment;
  }
  EXPECT_EQ(LinksOf("# to,from,cost (unit: km)\na,b,7\n"), "b-a:7");
}

TEST(Tables, ACommentAfterANameIsNoPartOfIt) {
  for (const std::string comment : {" # backup", "\t# 10G backup", " // backup"}) {
    EXPECT_EQ(LinksOf("from,to\nBern,Genf" + comment), "Bern-Genf:1") << comment;
  }
  EXPECT_EQ(LinksOf("from,to\nBern,Hall #A\n"), "Bern-Hall #A:1");
  EXPECT_EQ(LinksOf("from,to\nHall #A,Rack # 1\n"), "Hall #A-Rack # 1:1");
  EXPECT_EQ(LinksOf("from,to\nBern,\"Hall # A\"\n"), "Bern-Hall # A:1");
}

TEST(Tables, NamesThatLookLikeAnotherFormatAreStillNames) {
  EXPECT_EQ(LinksOf("c d 1\na b 2\np q 3\n"), "c-d:1 a-b:2 p-q:3");
  EXPECT_EQ(LinksOf("[::1] [::2] 4\n"), "[::1]-[::2]:4");
  EXPECT_EQ(LinksOf("source,target,5\n"), "source-target:5");
}

TEST(Tables, NodesNamedLikeColumnsAreNoHeader) {
  EXPECT_EQ(LinksOf("node1,node2\nParis,Bern\n"), "Paris-Bern:1");
  EXPECT_EQ(LinksOf("node3,node4\nnode1,node2\n"), "node3-node4:1 node1-node2:1");
  EXPECT_EQ(LinksOf("SiteA SiteB\nSiteC SiteD\n"), "SiteA-SiteB:1 SiteC-SiteD:1");
  EXPECT_EQ(LinksOf("node1,node2\nnode3,node4\n", {.header = true}), "node3-node4:1");
  EXPECT_EQ(LinksOf("node1,node2,cost\nnode3,node4,5\n"), "node3-node4:5");
  EXPECT_EQ(LinksOf("node1 node2 {}\nnode2 node3 {}\n"), "node1-node2:1 node2-node3:1");
  EXPECT_EQ(LinksOf("AS1 AS2 peer\nAS2 AS3 peer\n", {.columns = "from,to,-"}),
            "AS1-AS2:1 AS2-AS3:1");
  EXPECT_EQ(LinksOf("Site A,Site B,Provider\nSite C,Site D,Zayo\n"), "Site C-Site D:1");
}

TEST(Tables, LinksAreTwoWayUnlessTheFileShowsOtherwise) {
  EXPECT_EQ(LinksOf("a b\nb c\nc c\nc c\n"), "a-b:1 b-c:1 c-c:1 c-c:1");
  EXPECT_EQ(LinksOf("a b\nb c\nb a\n"), "a>b:1 b>c:1 b>a:1");
  EXPECT_EQ(LinksOf("from,to,direction\na,b,one-way\nb,a,\nb,c,both\n"), "a>b:1 b-a:1 b-c:1");
  EXPECT_EQ(LinksOf("Source,Target,Type\na,b,Directed\n"), "a>b:1");
  EXPECT_EQ(LinksOf("Source,Target,Type\na,b,1\n"), "a-b:1");
  EXPECT_EQ(LinksOf("from,to,bidirectional\na,b,no\n"), "a>b:1");
  EXPECT_EQ(LinksOf("a b\n", {.directed = true}), "a>b:1");
  EXPECT_EQ(LinksOf("a b\nb a\n", {.directed = false}), "a-b:1 b-a:1");
}

TEST(Tables, CaidaRelationshipsAreNotCosts) {
  EXPECT_EQ(LinksOf("1|2|-1\n2|3|0\n3|4|2\n"), "1-2:1 2-3:1 3-4:1");
  EXPECT_EQ(LinksOf("1|2|-1|bgp\n"), "1-2:1");
  EXPECT_EQ(LinksOf("1|2|-1\n", {.format = "csv"}), "1-2:-1");
  EXPECT_EQ(LinksOf("1\t2\t-1\n", {.format = "caida"}), "1-2:1");
}

TEST(Tables, NetworkxDictionariesAreAttributes) {
  EXPECT_EQ(LinksOf(SeedFile("csv/networkx.txt")), "a-b:2 b-c:3");
  EXPECT_FALSE(Load(SeedFile("csv/networkx.txt")).data.link(0).up);
  EXPECT_EQ(LinksOf("a /api/{id} {'weight': 4}\n"), "a-/api/{id}:4");
  EXPECT_EQ(LinksOf("a b\tc\t{}\n"), "a b-c:1");
  EXPECT_EQ(LinksOf("a,b,{'weight': 2.5, 'up': True}\n"), "a-b:2.5");
}

TEST(Tables, UnitsComeFromTheColumnOrTheCell) {
  const GraphData graph =
      Load("from,to,Latency (µs),bandwidth_mbps\na,b,250,40\na,b,2 s,2.5 Gbit/s\na,b,1ms,1 kB/s\n")
          .data;
  ASSERT_EQ(graph.link_count(), 3U);
  EXPECT_EQ(graph.link(0).delay, 0.25);
  EXPECT_EQ(graph.link(0).bandwidth, 4e7);
  EXPECT_EQ(graph.link(1).delay, 2000);
  EXPECT_EQ(graph.link(1).bandwidth, 2.5e9);
  EXPECT_EQ(graph.link(2).bandwidth, 8000);
}

TEST(Tables, BadRowsAreRefusedWithTheirLine) {
  for (const char* row : {"c,d", "c,d,2,5", "c,d,n/a", "c,d,inf", ",d,1", "Total,,3", "c,\"d,1",
                          "\"c\"x,d,1", "c,d\xFF,1"}) {
    EXPECT_THAT(ReadGraph("from,to,cost\né,b,1\n" + std::string(row)),
                Fails(kMalformed, "line 3: "))
        << row;
  }
  EXPECT_THAT(ReadGraph("a,b,oops\nb,c,1\n"), Fails(kMalformed, "line 1: cost 'oops'"));
  EXPECT_THAT(ReadGraph("from,to,cost\n"), Fails(kMalformed, "no links"));
  EXPECT_THAT(ReadGraph("to,cost\nb,1\n"), Fails(kMalformed, "no source column"));
}

}  // namespace
}  // namespace pathkeeper
