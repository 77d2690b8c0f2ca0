// Each reader against a writer that is written here, from the format's description.

#include "absl/strings/str_replace.h"

#include "pathkeeper/core/base/text.h"
#include "pathkeeper/tests/support/samples/samples.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

// A file is its head, a row for each node, its middle, a row for each link, and its tail. In them
// $n and $m are the counts, $i a node or link's number, $a and $b the ends, $A and $B their
// positions from 0, $c the cost and $, a comma on all rows but the last.
struct Template {
  const char* format;
  bool directed;
  const char* head;
  const char* node;
  const char* middle;
  const char* link;
  const char* tail;
};

constexpr Template kTemplates[] = {
    {"json", true, "{\"directed\":true,\"nodes\":[\n", "{\"id\":$i}$,\n", "],\"edges\":[\n",
     "{\"source\":$a,\"target\":\"$b\",\"weight\":$c}$,\n", "]}"},
    {"netjson", false, "{\"type\":\"NetworkGraph\",\"nodes\":[\n", "{\"id\":\"$i\"}$,\n",
     "],\"links\":[\n", "{\"source\":\"$a\",\"target\":\"$b\",\"cost\":$c}$,\n", "]}"},
    {"frr", true, "{\"ted\":{\"verticesCount\":$n,\"vertices\":[\n", "{\"vertex-id\":$i}$,\n",
     "],\"edges\":[\n", "{\"local-vertex-id\":$a,\"remote-vertex-id\":$b,\"metric\":$c}$,\n",
     "]}}"},
    {"graphml", false,
     "<graphml><key id='k' for='edge' attr.name='length'/><graph edgedefault='undirected'>\n",
     "<node id='$i'/>\n", "", "<edge source='$a' target='$b'><data key='k'>$c</data></edge>\n",
     "</graph></graphml>"},
    {"gml", true, "graph [ directed 1\n", "node [ id $i ]\n", "",
     "edge [\nsource $a target $b metric $c]\n", "]"},
    {"dimacs", true, "c é\np sp $n $m\n", "", "", "a $a $b $c\n", ""},
    {"repetita", true, "NODES $n\nlabel x y\n", "$i 0 0\n",
     "\nEDGES $m\nlabel src dest weight bw delay\n", "e$i $A $B $c 1 1\n", ""},
    {"sndlib", false, "?SNDlib native format\nNODES (\n", "$i\n", ")\nLINKS (\n",
     "L$i ( $a $b ) 0 0 $c 0 ( )\n", ")"},
    {"sndlib-xml", false, "<network><networkStructure><nodes>\n", "<node id='$i'/>\n",
     "</nodes><links>\n",
     "<link><source>$a</source><target>$b</target><routingCost>$c</routingCost></link>\n",
     "</links></networkStructure></network>"},
    {"csv", true, "cost,dst,src,directed\n", "", "", "$c,$b,$a,yes\n", ""},
    {"tsv", false, "", "", "", "$a\t$b\t$c\n", ""},
    {"edgelist", false, "# é\n", "", "", "$a  $b $c\n", ""},
};

struct RandomFile {
  std::string text;
  std::string links;    // As LinksOf gives them.
  size_t last_row = 0;  // Where the last link's starts.
};

RandomFile FillTemplate(const Template& form, Random& random) {
  const int64_t nodes = random.Between(1, 6);
  const int64_t links = random.Between(1, 8);
  const auto text = [](int64_t number) { return std::to_string(number); };
  const auto row = [&](const char* pattern, int64_t i, int64_t count) {
    return absl::StrReplaceAll(
        pattern,
        {{"$n", text(nodes)}, {"$m", text(links)}, {"$i", text(i)}, {"$,", i < count ? "," : ""}});
  };
  RandomFile file{.text = row(form.head, 0, 0)};
  for (int64_t i = 1; i <= nodes; ++i) file.text += row(form.node, i, nodes);
  file.text += row(form.middle, 0, 0);
  for (int64_t i = 1; i <= links; ++i) {
    const int64_t a = random.Between(1, nodes);
    const int64_t b = random.Between(form.directed ? 1 : a, nodes);
    const std::string cost = (random.Chance(0.2) ? "-" : "") + text(random.Between(1, 2000)) +
                             (random.Chance(0.5) ? ".125" : "");
    file.last_row = file.text.size();
    file.text += absl::StrReplaceAll(
        row(form.link, i, links),
        {{"$a", text(a)}, {"$b", text(b)}, {"$A", text(a - 1)}, {"$B", text(b - 1)}, {"$c", cost}});
    file.links +=
        (i == 1 ? "" : " ") + text(a) + (form.directed ? ">" : "-") + text(b) + ":" + cost;
  }
  file.text += form.tail;
  return file;
}

std::string SavedSomehow(std::string text, Random& random) {
  constexpr const char* kLineEnds[] = {"\n", "\r\n", "\r", " \n\n"};
  constexpr const char* kEncodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "WINDOWS-1252"};
  text = absl::StrReplaceAll(text, {{"\n", kLineEnds[random.Below(4)]}});
  const uint32_t encoding = random.Below(4);
  text = Recode(encoding < 3 && random.Chance(0.5) ? "\uFEFF" + text : text, kEncodings[encoding]);
  return random.Chance(0.3) ? Gzip(text) : text;
}

class EachReader : public ::testing::TestWithParam<Template> {};

TEST_P(EachReader, RecognisesAndReadsRandomGraphsHoweverSaved) {
  Random random(1);
  for (int round = 0; round < 100; ++round) {
    const RandomFile file = FillTemplate(GetParam(), random);
    const std::string bytes = SavedSomehow(file.text, random);
    ASSERT_EQ(LinksOf(bytes), file.links) << file.text;
    ASSERT_EQ(LinksOf(bytes, {.format = GetParam().format}), file.links);
    ASSERT_EQ(Load(bytes).format, GetParam().format);
  }
}

TEST_P(EachReader, SurvivesDamageAndSpeaksPrintably) {
  Random random(2);
  int refused = 0;
  for (int round = 0; round < 300; ++round) {
    std::string text = FillTemplate(GetParam(), random).text;
    text[random.Below(text.size())] = static_cast<char>(random.Below(256));
    const absl::StatusOr<LoadedGraph> graph = ReadGraph(text);
    const std::string said = graph.ok() ? graph->summary : std::string(graph.status().message());
    ASSERT_EQ(Printable(said), said);
    if (graph.ok()) {
      ASSERT_EQ(Load(Export(graph->data, "json")).data, graph->data);
    } else {
      ++refused;
    }
  }
  EXPECT_GT(refused, 50);
}

std::string FormatName(const ::testing::TestParamInfo<Template>& info) {
  return absl::StrReplaceAll(info.param.format, {{"-", "_"}});
}

INSTANTIATE_TEST_SUITE_P(Formats, EachReader, ::testing::ValuesIn(kTemplates), FormatName);

// A table has neither an end mark nor a count, and a format with a count cannot show a cut in its
// last row.
TEST(Truncation, IsRefusedWithALineWhereverTheFormatCanShowIt) {
  Random random(3);
  for (const Template& form : kTemplates) {
    const std::string_view format = form.format;
    if (format == "csv" || format == "tsv" || format == "edgelist") continue;
    const RandomFile file = FillTemplate(form, random);
    const size_t end = *form.tail == 0 ? file.last_row + 1 : file.text.size();
    for (size_t size = 1; size < end; ++size) {
      EXPECT_THAT(ReadGraph(file.text.substr(0, size), {.format = form.format}),
                  Fails(kMalformed, "line "))
          << file.text.substr(0, size);
    }
  }
}

}  // namespace
}  // namespace pathkeeper
