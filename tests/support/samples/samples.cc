#include "pathkeeper/tests/support/samples/samples.h"

#include <iconv.h>
#include <zlib.h>

#include <fstream>
#include <sstream>

#include "pathkeeper/core/formats/write/write_graph.h"
#include "pathkeeper/tests/support/data_files.h"
#include "pathkeeper/tests/support/status_matchers.h"

namespace pathkeeper {
namespace {

std::string AwkwardName(Random& random, bool control_characters) {
  static const std::vector<std::string> kPieces = {
      "a",  "7",  "=1+1", "-",     "+",   "@", "'", "\"",  ",", ";",    "|",  "#",      "%",
      "//", "\\", "<b>",  "&amp;", "]]>", "[", "{", "x y", "é", "東京", "🙂", "source", "1,5"};
  static const std::vector<std::string> kControls = {
      "\x1b[2J", "\n", "\r", "\t", " ", "\u009b", "\u202e", std::string(1, '\0')};
  std::string name;
  for (int64_t i = random.Between(1, 3); i > 0; --i) {
    const auto& pieces = control_characters && random.Chance(0.3) ? kControls : kPieces;
    name += pieces[random.Below(pieces.size())];
  }
  return name;
}

double AwkwardNumber(Random& random) {
  constexpr double kScales[] = {1, 10, 1000, 1e6, 7, 1e12, 1e-15};
  return static_cast<double>(random.Between(-5000, 5000)) / kScales[random.Below(7)];
}

}  // namespace

LoadedGraph Load(std::string_view bytes, const ReadOptions& options) {
  absl::StatusOr<LoadedGraph> graph = ReadGraph(bytes, options);
  EXPECT_OK(graph) << bytes.substr(0, 2000);
  return std::move(graph).value_or(LoadedGraph());
}

std::string LinksOf(std::string_view bytes, const ReadOptions& options) {
  const absl::StatusOr<LoadedGraph> graph = ReadGraph(bytes, options);
  if (!graph.ok()) return std::string(graph.status().message());
  std::ostringstream text;
  text.precision(12);
  for (size_t i = 0; i < graph->data.link_count(); ++i) {
    const Link link = graph->data.link(i);
    text << (i == 0 ? "" : " ") << link.source << (link.directed ? '>' : '-') << link.target << ':'
         << link.cost;
    if (link.reverse_cost) text << '/' << *link.reverse_cost;
  }
  return text.str();
}

std::string Export(const GraphData& graph, std::string_view format) {
  std::ostringstream out;
  EXPECT_OK(WriteGraph(graph, format, out));
  return out.str();
}

std::string FileBytes(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  EXPECT_NE(bytes.str(), "") << path;
  return bytes.str();
}

std::string SeedFile(std::string_view name) {
  return FileBytes(ProjectFile("tests/fuzz/seeds") / name);
}

std::string Gzip(std::string_view bytes) {
  std::string in(bytes);
  std::string out(compressBound(in.size()) + 32, '\0');
  z_stream zlib{.next_in = reinterpret_cast<Bytef*>(in.data()),
                .avail_in = static_cast<uInt>(in.size()),
                .next_out = reinterpret_cast<Bytef*>(out.data()),
                .avail_out = static_cast<uInt>(out.size())};
  deflateInit2(&zlib, Z_BEST_SPEED, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  EXPECT_EQ(deflate(&zlib, Z_FINISH), Z_STREAM_END);
  out.resize(zlib.total_out);
  deflateEnd(&zlib);
  return out;
}

std::string Recode(std::string_view utf8, const char* encoding) {
  std::string in(utf8);
  std::string out(4 * in.size() + 4, '\0');
  char* from = in.data();
  char* to = out.data();
  size_t from_left = in.size();
  size_t to_left = out.size();
  iconv_t converter = iconv_open(encoding, "UTF-8");
  EXPECT_EQ(iconv(converter, &from, &from_left, &to, &to_left), 0U);
  iconv_close(converter);
  out.resize(out.size() - to_left);
  return out;
}

GraphData AwkwardGraph(Random& random, bool control_characters) {
  const auto name = [&] { return AwkwardName(random, control_characters); };
  const auto sometimes = [&] { return random.Chance(0.3); };
  GraphData graph;
  for (int64_t i = random.Between(1, 6); i > 0; --i) {
    Node node{.id = name(), .up = !sometimes(), .drained = sometimes(), .pseudonode = sometimes()};
    if (sometimes()) node.label = name();
    if (sometimes()) node.latitude = static_cast<double>(random.Between(-9000, 9000)) / 100;
    if (sometimes()) node.longitude = static_cast<double>(random.Between(-1260, 1260)) / 7;
    if (sometimes()) node.transit_cost = std::abs(AwkwardNumber(random));
    graph.AddNode(node);
  }
  const double one_way = static_cast<double>(random.Below(3)) / 2;
  for (int64_t i = random.Between(1, 10); i > 0; --i) {
    Link link{.source = std::string(graph.node_id(random.Below(graph.node_count()))),
              .target = std::string(graph.node_id(random.Below(graph.node_count()))),
              .cost = AwkwardNumber(random),
              .directed = random.Chance(one_way),
              .up = !sometimes()};
    if (sometimes()) link.id = name() + "." + std::to_string(i);
    if (sometimes() && !link.directed) link.reverse_cost = AwkwardNumber(random);
    if (sometimes()) link.delay = std::abs(AwkwardNumber(random));
    if (sometimes()) link.bandwidth = std::abs(AwkwardNumber(random));
    while (sometimes()) link.tags.push_back(name());
    while (sometimes()) link.srlgs.push_back(name());
    graph.AddLink(link);
  }
  return graph;
}

void PrintTo(const GraphData& graph, std::ostream* out) { *out << Export(graph, "json"); }

}  // namespace pathkeeper
