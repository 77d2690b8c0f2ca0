#include "pathkeeper/core/formats/read/read_graph.h"

#include <memory>
#include <utility>

#include "absl/strings/str_join.h"

#include "pathkeeper/core/base/status_macros.h"
#include "pathkeeper/core/formats/read/readers.h"
#include "pathkeeper/core/formats/text/byte_stream.h"
#include "pathkeeper/core/formats/text/encoding.h"
#include "pathkeeper/core/formats/text/messages.h"

namespace pathkeeper {
namespace formats {
namespace {

using Reader = absl::Status (*)(std::string_view, GraphBuilder&);

constexpr std::pair<std::string_view, Reader> kReaders[] = {
    {"json", ReadJson},      {"netjson", ReadJson},      {"frr", ReadJson},
    {"graphml", ReadXml},    {"gml", ReadGml},           {"dimacs", ReadDimacs},
    {"csv", ReadTable},      {"tsv", ReadTable},         {"edgelist", ReadTable},
    {"caida", ReadTable},    {"repetita", ReadRepetita}, {"sndlib", ReadSndlib},
    {"sndlib-xml", ReadXml},
};

absl::StatusOr<Reader> FindReader(std::string_view format) {
  for (const auto& [name, reader] : kReaders) {
    if (name == format) return reader;
  }
  return Invalid("unknown format ", Quote(format), "; --format takes ",
                 absl::StrJoin(ReadFormatNames(), ", "));
}

absl::StatusOr<LoadedGraph> ReadStream(std::unique_ptr<ByteStream> stream,
                                       const ReadOptions& options) {
  if (!options.format.empty()) PK_RETURN_IF_ERROR(FindReader(options.format).status());
  if (options.pair && options.directed == false) {
    return Invalid("--pair joins one-way links, and --undirected leaves none; use one of them");
  }
  const uint64_t max_bytes = options.limits.max_bytes;
  stream = Decompressed(Limited(std::move(stream), max_bytes, "the file"));
  stream = Limited(std::move(stream), max_bytes, "the decompressed file");
  PK_ASSIGN_OR_RETURN(stream, Decoded(std::move(stream), options.encoding));
  PK_ASSIGN_OR_RETURN(std::string text, stream->ReadAll());
  PK_ASSIGN_OR_RETURN(std::string notice, EnsureUtf8(text));
  if (Trim(text).empty()) return Invalid("the file is empty");

  std::string_view format = options.format;
  if (format.empty()) {
    PK_ASSIGN_OR_RETURN(format, DetectFormat(text));
  }
  PK_ASSIGN_OR_RETURN(const Reader reader, FindReader(format));
  GraphBuilder builder(options, text.size());
  if (!notice.empty()) builder.Notice(std::move(notice));
  PK_RETURN_IF_ERROR(reader(text, builder));
  return std::move(builder).Finish();
}

}  // namespace
}  // namespace formats

absl::StatusOr<LoadedGraph> ReadGraphFile(const std::string& path, const ReadOptions& options) {
  auto stream = formats::OpenFile(path);
  if (!stream.ok()) return formats::InFile(path, stream.status());
  absl::StatusOr<LoadedGraph> graph = formats::ReadStream(*std::move(stream), options);
  if (!graph.ok()) return formats::InFile(path, graph.status());
  return graph;
}

absl::StatusOr<LoadedGraph> ReadGraph(std::string_view bytes, const ReadOptions& options) {
  return formats::ReadStream(formats::OpenBytes(bytes), options);
}

std::vector<std::string> ReadFormatNames() {
  std::vector<std::string> names;
  for (const auto& [name, reader] : formats::kReaders) names.emplace_back(name);
  return names;
}

}  // namespace pathkeeper
