#include "pathkeeper/core/draw/draw.h"

#include <cmath>
#include <cstdlib>

#include "pugixml.hpp"

#include "pathkeeper/core/generate/generate.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

using ::testing::Contains;
using ::testing::IsSupersetOf;
using ::testing::Not;

class Picture {
 public:
  Picture(const GraphData& graph, const DrawOptions& options) {
    const absl::StatusOr<std::string> svg = DrawSvg(graph, options);
    EXPECT_OK(svg);
    EXPECT_TRUE(document_.load_string(svg.value_or("").c_str()));
  }

  double Count(const std::string& path) const { return Evaluate("count(" + path + ")"); }
  double Evaluate(const std::string& path) const {
    return pugi::xpath_query(path.c_str()).evaluate_number(document_);
  }
  double X(const std::string& node) const {
    return Evaluate("//g[title='" + node + "']/circle/@cx");
  }
  double Y(const std::string& node) const {
    return Evaluate("//g[title='" + node + "']/circle/@cy");
  }

  std::vector<std::string> Texts() const {
    std::vector<std::string> texts;
    for (const pugi::xpath_node& text : document_.select_nodes("//text"))
      texts.emplace_back(text.node().text().get());
    return texts;
  }

 private:
  pugi::xml_document document_;
};

GraphData PacificRing() {
  GraphData graph;
  graph.AddNode({.id = "Tokyo", .latitude = 35.7, .longitude = 139.7});
  graph.AddNode({.id = "Seattle", .latitude = 47.6, .longitude = -122.3});
  graph.AddNode({.id = "Sydney", .latitude = -33.9, .longitude = 151.2});
  graph.AddLink({.source = "Tokyo", .target = "Seattle", .cost = 8});
  graph.AddLink({.source = "Tokyo", .target = "Guam", .cost = 3});
  graph.AddLink({.source = "Guam", .target = "Seattle", .cost = 9});
  graph.AddLink({.source = "Guam", .target = "Sydney", .cost = 5, .up = false});
  return graph;
}

TEST(DrawSvg, AMapHasNorthUpAndStaysInOnePieceAcrossTheDateLine) {
  const Picture picture(PacificRing(), {});
  EXPECT_LT(picture.X("Tokyo"), picture.X("Sydney"));
  EXPECT_LT(picture.X("Sydney"), picture.X("Seattle"));
  EXPECT_LT(picture.Y("Seattle"), picture.Y("Tokyo"));
  EXPECT_LT(picture.Y("Tokyo"), picture.Y("Guam"));
  EXPECT_LT(picture.Y("Guam"), picture.Y("Sydney"));
}

TEST(DrawSvg, MarksPathsAndFailuresAndExplainsOnlyThose) {
  const Picture picture(PacificRing(), {.title = "Ring",
                                        .source = "Tokyo",
                                        .target = "Seattle",
                                        .paths = {{8, {"l0"}}, {12, {"l1", "l2"}}}});
  EXPECT_THAT(picture.Texts(),
              IsSupersetOf({"Ring", "Tokyo", "Guam", "Path 1: cost 8, 1 hop",
                            "Path 2: cost 12, 2 hops", "Link down", "No coordinates"}));
  EXPECT_THAT(picture.Texts(), Not(Contains("Drained")));
  const std::string second_color = "//g[starts-with(text, 'Path 2')]/path/@stroke";
  EXPECT_EQ(picture.Count("//g[title]/path[@stroke=" + second_color + "]"), 2);
  EXPECT_EQ(picture.Count("//g[starts-with(title, 'l2:')]/path[@stroke=" + second_color + "]"), 1);
  EXPECT_EQ(picture.Count("//g[title]/path[@stroke-dasharray]"), 1);
  EXPECT_EQ(picture.Count("//g[starts-with(title, 'l3:')]/path[@stroke-dasharray]"), 1);
}

TEST(DrawSvg, MarksATree) {
  const Picture picture(PacificRing(), {.source = "Tokyo", .tree_links = {"l0", "l1"}});
  EXPECT_EQ(picture.Count("//g[title]/path[@stroke=//g[text='Shortest-path tree']/path/@stroke]"),
            2);
}

TEST(DrawSvg, NumbersAreInTheMeasureThatThePathsMinimise) {
  GraphData graph;
  graph.AddNode({.id = "a", .latitude = 0, .longitude = 0});
  graph.AddNode({.id = "b", .latitude = 1, .longitude = 5});
  graph.AddNode({.id = "c", .latitude = 0, .longitude = 9});
  graph.AddLink({.source = "a", .target = "b", .cost = 1138.602, .delay = 2.5});
  graph.AddLink({.source = "b", .target = "c", .cost = 7.25, .delay = 4});
  EXPECT_THAT(Picture(graph, {}).Texts(), IsSupersetOf({"1139", "7.25"}));
  const Picture by_delay(graph,
                         {.paths = {{6.5, {"l0", "l1"}}}, .measure = DrawOptions::Measure::kDelay});
  EXPECT_THAT(by_delay.Texts(), IsSupersetOf({"Path 1: 6.5 ms, 2 hops", "2.5 ms", "4 ms"}));
  const Picture by_hops(graph,
                        {.paths = {{2, {"l0", "l1"}}}, .measure = DrawOptions::Measure::kHops});
  EXPECT_THAT(by_hops.Texts(), Contains("Path 1: 2 hops"));
  EXPECT_THAT(by_hops.Texts(), Not(Contains("7.25")));
}

TEST(DrawSvg, ALargeMapShowsThePathsCostsAndNamesTheEndsOfALinkThatIsDown) {
  GraphData graph;
  for (int i = 0; i < 121; ++i) {
    const int row = i / 11;
    graph.AddNode({.id = "n" + std::to_string(i), .latitude = row, .longitude = i % 11});
  }
  for (int i = 0; i < 120; ++i) {
    graph.AddLink({.source = "n" + std::to_string(i),
                   .target = "n" + std::to_string(i + 1),
                   .cost = 500.0 + i,
                   .up = i != 60});
  }
  const Picture picture(graph, {.source = "n2", .target = "n3", .paths = {{502, {"l2"}}}});
  EXPECT_THAT(picture.Texts(), IsSupersetOf({"n2", "n3", "502", "n60", "n61"}));
  EXPECT_THAT(picture.Texts(), Not(Contains("n4")));
  EXPECT_THAT(picture.Texts(), Not(Contains("503")));
}

TEST(DrawSvg, ALinkThatIsDownIsPaintedOverATree) {
  GraphData graph = PacificRing();
  graph.AddLink({.source = "Tokyo", .target = "Sydney"});
  const Picture picture(graph, {.source = "Tokyo", .tree_links = {"l4"}});
  EXPECT_EQ(picture.Count("//g[path/@stroke-dasharray]/following::g[starts-with(title, 'l4:')]"),
            0);
  EXPECT_EQ(picture.Count("//g[starts-with(title, 'l4:')]"), 2);
}

TEST(DrawSvg, AnyGraphGivesFiniteShapesAndNamesStayText) {
  Random random(1);
  for (int round = 0; round < 100; ++round) {
    GraphData graph = AwkwardGraph(random, /*control_characters=*/true);
    graph.AddNode({.id = "<script/>", .latitude = 1, .longitude = 2});
    const Picture picture(graph, {.title = "<script/>",
                                  .source = "<script/>",
                                  .paths = std::vector<DrawnPath>(9, {1, {graph.LinkName(0)}}),
                                  .layout = DrawOptions::Layout::kCoordinates});
    ASSERT_EQ(picture.Count("//script | //b"), 0);
    ASSERT_EQ(picture.Count("//@*[contains(., 'nan') or contains(., 'inf')]"), 0);
    ASSERT_THAT(picture.Texts(), IsSupersetOf({"<script/>", "Paths 7 to 9: cost 1 to 1"}));
  }
  EXPECT_THAT(Picture({}, {}).Texts(), Contains("0 nodes, 0 links"));
}

TEST(DrawSvg, GraphvizLaysOutAGraphThatHasNoCoordinates) {
  const GraphData chain = Load("a b\nb c\nc d\n").data;
  if (const absl::Status status = DrawSvg(chain).status(); absl::IsFailedPrecondition(status)) {
    GTEST_SKIP() << status;
  }
  const Picture picture(chain, {});
  EXPECT_GT(std::abs(picture.X("a") - picture.X("d")),
            2 * std::abs(picture.X("b") - picture.X("c")));
}

TEST(DrawSvg, SaysWhenGraphvizIsMissing) {
  const char* variable = std::getenv("PATH");
  const std::string path = variable == nullptr ? "" : variable;
  setenv("PATH", "/nonexistent", 1);
  EXPECT_THAT(DrawSvg(Load("a b").data), Fails(absl::StatusCode::kFailedPrecondition, "install"));
  setenv("PATH", path.c_str(), 1);
}

TEST(DrawSvg, RefusesUnknownIdsAndHugeGraphs) {
  EXPECT_THAT(DrawSvg(PacificRing(), {.source = "Lima"}),
              Fails(absl::StatusCode::kNotFound, "'Lima'"));
  EXPECT_THAT(DrawSvg(PacificRing(), {.tree_links = {"l9"}}),
              Fails(absl::StatusCode::kNotFound, "'l9'"));
  EXPECT_THAT(DrawSvg(GenerateGraph("grid", {.nodes = 6000}).value()),
              Fails(kOverLimit, "5000 nodes"));
}

}  // namespace
}  // namespace pathkeeper
