// A libFuzzer target for the parser that PATHKEEPER_PARSER names. Besides not crashing, a parser
// must keep the promises of its header for any input.

#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <sstream>
#include <string>
#include <string_view>

#include "pathkeeper/core/base/text.h"
#include "pathkeeper/core/formats/read/changes/read_changes.h"
#include "pathkeeper/core/formats/read/read_graph.h"
#include "pathkeeper/core/formats/write/write_graph.h"
#include "pathkeeper/core/model/diff.h"

namespace pathkeeper {
namespace {

constexpr std::string_view kParser = PATHKEEPER_PARSER;

void Require(bool holds, std::string_view promise, std::string_view detail) {
  if (holds) return;
  std::cerr << "broken promise: " << promise << ": " << Printable(detail) << '\n';
  std::abort();
}

void CheckPrintable(std::string_view text) {
  Require(Printable(text) == text, "messages are safe to print", text);
}

void CheckError(const absl::Status& error) {
  CheckPrintable(std::string(error.message()));
  Require(absl::IsInvalidArgument(error) || absl::IsResourceExhausted(error),
          "an error blames the input", error.ToString());
}

// The input's length picks the options, so that every seed is a plain file.
ReadOptions OptionsFor(size_t size) {
  ReadOptions options;
  options.limits = {.max_bytes = 1 << 16, .max_nodes = 500, .max_links = 500};
  if (kParser != "any" && kParser != "changes") options.format = kParser;
  options.pair = size % 7 == 0;
  if (size % 11 == 0) options.directed = size % 2 == 0;
  if (size % 13 == 0) options.cost = size % 2 == 0 ? "km" : "delay";
  if (size % 17 == 0) options.columns = "from,to,cost";
  if (size % 19 == 0) options.header = size % 2 == 0;
  return options;
}

void FuzzGraph(std::string_view bytes) {
  const absl::StatusOr<LoadedGraph> graph = ReadGraph(bytes, OptionsFor(bytes.size()));
  if (!graph.ok()) return CheckError(graph.status());
  CheckPrintable(graph->summary);
  for (const std::string& notice : graph->notices) CheckPrintable(notice);
  std::ostringstream json;
  Require(WriteGraph(graph->data, "json", json).ok(), "numbers are finite", graph->summary);
  const absl::StatusOr<LoadedGraph> again = ReadGraph(json.str());
  Require(again.ok() && again->data == graph->data, "export and load change nothing", json.str());
  Require(DiffGraphs(graph->data, again->data).changes.empty(), "equal graphs have no difference",
          json.str());
}

void FuzzChanges(std::string_view bytes) {
  absl::StatusOr<ChangeReader> reader = ChangeReader::FromBytes(bytes, OptionsFor(bytes.size()));
  Require(reader.ok(), "errors come from reading", reader.status().ToString());
  size_t last_line = 0;
  // Compressed input could hold a great many lines.
  for (int i = 0; i < 1000; ++i) {
    const std::optional<ChangeLine> next = reader->Next();
    if (!next) return;
    Require(next->line > last_line, "lines come in order", std::to_string(next->line));
    last_line = next->line;
    CheckPrintable(next->notice);
    if (next->batch.ok()) continue;
    CheckError(next->batch.status());
    const std::string message(next->batch.status().message());
    Require(message.starts_with("line "), "an error names its line", message);
  }
}

}  // namespace
}  // namespace pathkeeper

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (pathkeeper::kParser == "changes") {
    pathkeeper::FuzzChanges(bytes);
  } else {
    pathkeeper::FuzzGraph(bytes);
  }
  return 0;
}
